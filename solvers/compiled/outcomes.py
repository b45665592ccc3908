"""How a call of a compiled search ends. After UNFINISHED, another call goes on."""

WON, LOST, UNFINISHED, OUT_OF_MEMORY = range(4)
