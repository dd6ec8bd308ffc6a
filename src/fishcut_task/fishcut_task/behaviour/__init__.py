"""What the knife does about what it feels: one engine, `job`, and a procedure for each kind of job."""
