"""Answer one search for each line of JSON on standard input, with whichever `adversary` is found.

The strength benchmark keeps one such process for each version, so that no run pays for start-up.
"""

import json
import sys

import adversary

if __name__ == "__main__":
    for line in sys.stdin:
        found = adversary.search(**json.loads(line))
        answer = {"ratio": str(found.ratio), "requests": " ".join(map(str, found.requests))}
        print(json.dumps(answer), flush=True)
