-- No view reads these any longer.
ALTER TABLE assessment DROP economy_id;
DROP TABLE economy;
