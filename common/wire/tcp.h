/* What ZeroMQ has no option for, done to its descriptors. Each call is harmless on one that is not TCP. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Suits a connection to a radio link, where a lost packet is no sign of congestion. */
void covey_tcp_tune(int descriptor);

/* Bytes that have arrived since it was opened. False if it is closed, or is not TCP. */
bool covey_tcp_received(int descriptor, uint64_t *bytes);

/* Ends the connection. ZeroMQ finds that out, and closes the descriptor itself. */
void covey_tcp_cut(int descriptor);
