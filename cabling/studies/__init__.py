"""Many designs of one farm, solved and ranked by lifetime cost.

`running.study` takes a study file and a folder, and solves on the batch runner.

A service calls `running.study_of(farm, mapping, line)`. The mapping is a study file's content
without `farm`. It can name no file: `cables` are indicative catalogues or lists of cables. The
options are solved one by one in the calling process, and `line` carries the progress out and a
wish to stop in. `planning.plan_of(farm, mapping)` checks a request without solving it, and its
`seconds` is the time that solving takes at most. The `Study` has `to_dict()`, `html()` and `csv()`,
and each of its `options` a `farm` and a `network`.
"""
