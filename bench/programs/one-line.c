#include <stdio.h>

int main(void) { return puts("one line") < 0; }
