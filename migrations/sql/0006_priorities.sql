PRAGMA user_version = 6;

-- Workers go to the experiments of the highest priority first. One without a row here has 0.
CREATE TABLE priority (
    experiment INTEGER PRIMARY KEY REFERENCES experiment ON DELETE CASCADE,
    value      INTEGER NOT NULL
);
