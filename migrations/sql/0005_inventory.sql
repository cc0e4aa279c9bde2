PRAGMA user_version = 5;

-- An instance may be of the kind 'inventory'. It has plans as a fleet does, and their details list
-- deliveries in place of visits.

DROP VIEW _plans;
CREATE VIEW _plans AS
SELECT * FROM _steps
WHERE (purpose IN (0, 4, 5) OR (purpose = 1 AND period IN (0, periods - 1)))
  AND id IN (SELECT s.id FROM series s JOIN instance i ON i.hash = s.instance WHERE i.kind != 'tsp');

CREATE VIEW deliveries AS
SELECT experiment, heuristic, periods, solutions, instance, variant, run,
       json_extract(one.value, '$[0]') AS day, json_extract(one.value, '$[1]') AS vehicle,
       json_extract(one.value, '$[2]') AS position, json_extract(one.value, '$[3]') AS stop,
       json_extract(one.value, '$[4]') AS quantity, json_extract(one.value, '$[5]') AS stock
FROM _plans CROSS JOIN json_each(details, '$.deliveries') one;

DROP VIEW no_plans;
CREATE VIEW no_plans AS
SELECT experiment, heuristic, periods, solutions, s.instance,
       CASE t.purpose WHEN 1 THEN 'adaptation' WHEN 2 THEN 'plain_probe' WHEN 3 THEN 'adapted_probe'
                      WHEN 4 THEN CASE periods WHEN 1 THEN 'benchmark' ELSE 'long_run' END
                      ELSE 'restarts'
       END AS purpose,
       t.period AS period, sum(t.solves) AS solves, coalesce(n.solves, 0) AS no_plan
FROM _series s
CROSS JOIN step t ON t.series = s.id
LEFT JOIN no_plan n ON (n.series, n.purpose, n.period) = (t.series, t.purpose, t.period)
WHERE t.purpose > 0
  AND s.id IN (SELECT f.id FROM series f JOIN instance i ON i.hash = f.instance WHERE i.kind != 'tsp')
GROUP BY s.id, t.purpose, t.period;
