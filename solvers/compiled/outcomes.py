"""How one call of a game-solving kernel ends. After UNFINISHED, the next call resumes the work."""

WON, LOST, UNFINISHED, OUT_OF_MEMORY = range(4)
