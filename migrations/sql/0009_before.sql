ALTER TABLE decision ADD damage_per_hour float8;
