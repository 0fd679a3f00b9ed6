// Package wholerun finds the small, steady faults that NIST SP 800-22 misses.
// The tests are rbglab's own, and no part of that standard.
//
// The standard judges each block alone and keeps only a p-value, so a fault too
// small for one block never adds up. A [Tally] sums each statistic over all the
// bits instead, in bounded memory, and its [Result] names what is wrong and what
// tends to cause that. The result depends on the bits alone: not on how they are
// cut into blocks, on the number of workers, or on when it was asked for before.
//
// A tally works alone. Beside [sp80022.Battery.RunSharing] it takes over the
// battery's spectra and counts, and then costs a fraction as much.
//
// In the comments s is a bit taken as ±1, and N the number of bits. The spectrum
// and the patterns are those of frames of a million bits, each joined into a ring.
// Passing proves neither entropy nor security.
package wholerun
