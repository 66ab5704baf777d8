"""The example that tracks a stream."""

import math
import subprocess

from conftest import BUILD


def test_it_answers_each_line_before_the_next_and_follows_kalman():
    pipe = subprocess.PIPE
    mean, variance = 0.0, 100.0
    with subprocess.Popen(
        [BUILD / "examples" / "example_track"], stdin=pipe, stdout=pipe, text=True
    ) as track:
        for observation in [4.0, 4.6, math.nan, 3.9, 5.2, 5.0]:
            print(observation, file=track.stdin, flush=True)
            while (line := track.stdout.readline()).startswith("level"):
                pass
            if not math.isnan(observation):
                gain = variance / (variance + 1)
                mean, variance = mean + gain * (observation - mean), (1 - gain) * variance
            level, sd, low, high = map(float, line.split())
            error = 5 * math.sqrt(2 * variance / 1000)
            assert abs(level - mean) < error and abs(sd - math.sqrt(variance)) < error
            variance += 0.1
            assert abs((high - low) / 2 - 1.645 * math.sqrt(variance + 1)) < 2 * error
    assert track.returncode == 0
