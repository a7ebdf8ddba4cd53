-- Each aircraft's rows, put together from what is stored. LATERAL with LIMIT keeps each look-up on
-- its index, whatever the planner's statistics say.

CREATE FUNCTION date_of(day float8) RETURNS date LANGUAGE sql IMMUTABLE
RETURN date '0001-01-01' + (day::integer - 1);

-- The nth number of the row at `place`, from its page.
CREATE FUNCTION moving(numbers float8[], place integer, n integer) RETURNS float8
LANGUAGE sql IMMUTABLE
RETURN nullif(numbers[place % 32 + 1][n], 'NaN');

CREATE VIEW latest_row AS
SELECT r.location_id, r.analysis, r.place, r.content, p.numbers
FROM result_row r, LATERAL (
    SELECT numbers FROM result_page
    WHERE (location_id, analysis, page) = (r.location_id, r.analysis, r.place / 32) LIMIT 1) p;

-- Each aircraft's margin in each assessment, from its terms then and that assessment's fit. Past
-- results are read through this arithmetic, so it must never change.
--
-- The probability is that of HazardRule. PostgreSQL has neither log1p nor expm1, so it uses
-- ln(1 + x) = 2 asinh(x / 2√(1 + x)), and 1 − exp(−2h) = 2 / (1 + 1 / tanh h).
CREATE VIEW derived_margin AS
SELECT t.id AS tail_id, t.location_id, t.tail, a.id AS assessment_id, a.assessed_at, m.state,
    coalesce(m.life_used, m.age / f.computed_life) AS life_used,
    coalesce(m.remaining_flight_hours, (f.computed_life - m.age) / m.rate)
        AS remaining_flight_hours,
    date_of(coalesce(m.limit_day,
        m.last_logged_day + floor((f.computed_life - m.age) / m.rate / m.hours_per_day)))
        AS limit_date,
    CASE WHEN m.forecast_ages IS NULL THEN m.failure_probability ELSE (
        SELECT coalesce(2 / (1 + 1 / tanh(nullif(sum(atanh(p / (2 - p))), 0))), 0)
        FROM (
            SELECT least(greatest((
                SELECT sum(weight * 2 / (1 + 1 / tanh(f.u * asinh(
                    added / (2 * sqrt((known + omega) * (known + omega + added)))))))
                FROM (SELECT unnest(f.omegas) AS omega, unnest(f.weights) AS weight) AS node
                WHERE added > 0), 0), 1) AS p
            FROM (
                SELECT power(m.forecast_ages[n][1] / f.reference_life, f.shape) AS known,
                    power(m.forecast_ages[n][3] / f.reference_life, f.shape)
                        - power(m.forecast_ages[n][2] / f.reference_life, f.shape) AS added
                FROM (SELECT generate_subscripts(m.forecast_ages, 1) AS n) AS part OFFSET 0
            ) AS exposure OFFSET 0
        ) AS chance) END AS failure_probability
FROM history_tail t
JOIN assessment a ON a.location_id = t.location_id
    AND a.id >= t.since_id AND a.id < coalesce(t.until_id, 9223372036854775807)
JOIN margin_fit f ON f.assessment_id = a.id,
LATERAL (
    SELECT * FROM margin_terms
    WHERE tail_id = t.id AND assessment_id <= a.id ORDER BY assessment_id DESC LIMIT 1) m;

-- The probability is the history's where there is one, so that the two agree to the last digit.
CREATE VIEW whole_aircraft_status AS
SELECT r.location_id, r.tail, r.state, r.flight_hours, r.equivalent_hours, r.part_age, r.severity,
    r.coverage, r.flight_hours_to_economic_limit, r.expected_details_beyond_limit, r.limited_by,
    r.flight_hours_to_inspection, r.next_inspection_date, r.note, r.notes, r.serial, r.position,
    r.limit_source, r.limit_name, r.recent_severity, r.present_severity, r.present_severity_lower,
    r.present_severity_upper, r.usage_note,
    moving(p.numbers, r.place, 1) AS life_used,
    moving(p.numbers, r.place, 2) AS remaining_flight_hours,
    date_of(moving(p.numbers, r.place, 3)) AS limit_date,
    coalesce((
        SELECT failure_probability FROM derived_margin
        WHERE (location_id, tail) = (r.location_id, r.tail) AND assessment_id = (
            SELECT assessment_id FROM location_work WHERE location_id = r.location_id)),
        moving(p.numbers, r.place, 4)) AS failure_probability,
    moving(p.numbers, r.place, 5) AS characteristic_life,
    moving(p.numbers, r.place, 6) AS characteristic_life_lower,
    date_of(moving(p.numbers, r.place, 7)) AS limit_date_earliest,
    date_of(moving(p.numbers, r.place, 8)) AS limit_date_latest
FROM aircraft_status r, LATERAL (
    SELECT numbers FROM result_page
    WHERE (location_id, analysis, page) = (r.location_id, 'status', r.place / 32) LIMIT 1) p;

-- Every assessment's aircraft, under today's `tail`; one that has been deleted keeps that of the time.
-- Tails are named before they are joined to assessments, so that asking for one reads no other.
CREATE VIEW aircraft_margin AS
SELECT m.assessment_id, named.tail, m.tail AS tail_then, m.state, m.life_used,
    m.remaining_flight_hours, m.limit_date, m.failure_probability
FROM (
    SELECT t.id, c.tail FROM history_tail t JOIN aircraft c ON c.id = t.aircraft_id
    UNION ALL
    SELECT id, tail FROM history_tail WHERE aircraft_id IS NULL
) named
JOIN derived_margin m ON m.tail_id = named.id
UNION ALL
SELECT a.id, coalesce(c.tail, r.tail), r.tail, r.state, r.life_used,
    r.remaining_flight_hours, r.limit_date, r.failure_probability
FROM aircraft_history h
JOIN assessment a ON a.id = h.assessment_id
CROSS JOIN unnest(h.tail, h.state, h.life_used, h.remaining_flight_hours, h.limit_date,
    h.failure_probability)
    AS r (tail, state, life_used, remaining_flight_hours, limit_date, failure_probability)
LEFT JOIN history_tail t ON (t.location_id, t.tail) = (a.location_id, r.tail)
    AND a.id >= t.since_id AND a.id < t.until_id
LEFT JOIN aircraft c ON c.id = t.aircraft_id;
