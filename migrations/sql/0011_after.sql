-- No view reads these any longer.
ALTER TABLE fleet_forecast DROP curve;
ALTER TABLE aircraft_status DROP life_used, DROP remaining_flight_hours, DROP limit_date,
    DROP failure_probability, DROP characteristic_life, DROP characteristic_life_lower,
    DROP limit_date_earliest, DROP limit_date_latest;
