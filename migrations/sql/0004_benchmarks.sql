PRAGMA user_version = 4;

-- A benchmark has series of its own, which alone have periods = 1. Each of their runs is one step of
-- purpose 4.
CREATE TABLE benchmark (
    series          INTEGER PRIMARY KEY REFERENCES series ON DELETE CASCADE,
    cpu_limit_ns    INTEGER, -- one of the two limits is NULL
    work_limit      INTEGER,
    built_in_length INTEGER, -- the optimum or the best known cost of a public instance
    given_length    REAL     -- what the experiment says is best known, in the user's units
);

CREATE TABLE trace (
    series    INTEGER NOT NULL REFERENCES series ON DELETE CASCADE,
    run       INTEGER NOT NULL,
    processor TEXT NOT NULL,
    new_bests TEXT NOT NULL, -- JSON: the length, the work and the CPU nanoseconds of each
    PRIMARY KEY (series, run)
);

-- What a server says its version is.
ALTER TABLE program ADD COLUMN version TEXT NOT NULL DEFAULT '';

CREATE VIEW program_versions AS
SELECT DISTINCT e.name AS experiment, json_extract(s.parameters, '$.solver') AS solver, p.digest,
       p.version
FROM program p
JOIN series s ON s.id = p.series
JOIN experiment e ON e.id = s.experiment
WHERE p.version != '';

DROP VIEW _steps;
CREATE VIEW _steps AS
SELECT s.*, t.run, t.purpose, t.trial, t.period, t.planned, t.found, t.length, t.work, t.cpu_ns,
       t.route, t.details,
       CASE t.purpose WHEN 0 THEN 'plain' WHEN 2 THEN 'plain' WHEN 3 THEN 'adapted'
                      WHEN 4 THEN CASE s.periods WHEN 1 THEN 'benchmark' ELSE 'long_run' END
                      WHEN 5 THEN 'restarts'
                      ELSE CASE t.period WHEN 0 THEN 'best_of_n' ELSE 'adapted' END
       END AS variant
FROM _series s CROSS JOIN step t ON t.series = s.id
WHERE t.partial IS NULL;

DROP VIEW control_runs;
CREATE VIEW control_runs AS
SELECT experiment, heuristic, periods, solutions, instance, variant AS control, run,
       length / scale AS length, work, cpu_ns / 1e9 AS cpu_seconds
FROM _steps
WHERE purpose IN (4, 5) AND periods > 1;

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
  AND s.id IN (SELECT f.id FROM series f JOIN instance i ON i.hash = f.instance WHERE i.kind = 'fleet')
GROUP BY s.id, t.purpose, t.period;

CREATE VIEW benchmark_instances AS
SELECT experiment, instance, max(cpu_limit_ns) / 1e9 AS time_limit, max(work_limit) AS work_limit,
       coalesce(max(given_length), max(built_in_length) / scale, min(t.length) / scale) AS best_known,
       CASE WHEN max(given_length) IS NOT NULL THEN 'given'
            WHEN max(built_in_length) IS NOT NULL THEN 'built_in'
            ELSE 'best_found'
       END AS source
FROM _series s
JOIN benchmark b ON b.series = s.id
LEFT JOIN step t ON t.series = s.id
GROUP BY experiment, instance;

CREATE VIEW benchmark_runs AS
SELECT s.experiment, heuristic, periods, solutions, s.instance, run, length / scale AS length,
       best_known,
       CASE WHEN length / scale = best_known THEN 0.0
            ELSE 100.0 * (length / scale - best_known) / abs(best_known)
       END AS gap_percent,
       work, cpu_ns / 1e9 AS cpu_seconds
FROM _steps s
JOIN benchmark_instances i ON (i.experiment, i.instance) = (s.experiment, s.instance)
WHERE periods = 1;

CREATE VIEW benchmark_trace AS
SELECT experiment, heuristic, periods, solutions, instance, run,
       json_extract(best.value, '$[0]') / scale AS length, json_extract(best.value, '$[1]') AS work,
       json_extract(best.value, '$[2]') / 1e9 AS cpu_seconds
FROM _series s
CROSS JOIN trace t ON t.series = s.id
CROSS JOIN json_each(new_bests) best;

CREATE VIEW benchmark_processors AS
SELECT experiment, heuristic, periods, solutions, instance, run, processor
FROM _series s CROSS JOIN trace t ON t.series = s.id;
