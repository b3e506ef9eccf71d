/* Numbers as text that reads back exactly. */
#pragma once

typedef struct {
    char text[40];
} covey_decimal;

/* A short form of a finite number, always with a decimal point: YAML 1.1 takes "1e-05" for a string. */
covey_decimal covey_decimal_make(double value);
