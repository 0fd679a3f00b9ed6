// Package spectrum counts the bins under a threshold in the Fourier transform
// of a block of bits, which is all that the spectral test needs.
//
// # Decomposition
//
// A length with no prime factor above 5 is laid out as a grid, 1000 × 1000 for a
// million, and transformed in four steps: an FFT down each column, a twist by
// w^(row·column), a transposition, and an FFT along each row. Sixteen columns or
// rows go side by side in vector lanes, so butterflies need no shuffles and a
// strip stays in cache. The first pass reads packed bits. The input is real, so
// two columns share a complex FFT and only half the rows are kept. Bins are
// counted a strip at a time, in whatever order they come (smooth.go).
//
// Any other length, or a very short one, becomes a convolution of 1.5n points by
// Bluestein's identity and runs on the same kernels, at about ten times the
// cost (chirp.go).
//
// # Exactness
//
// The transform is in float32 but the count is that of float64, because every bin
// within an error bound of the threshold is computed again. With u = 2⁻²⁴, the
// bound is
//
//	u · max(2.25·√n·log₂n, 10·peak)
//
// where peak is the largest modulus in the block; a convolution has 3.25 for 2.25.
// Each rounding errs by at most u of the value rounded. For random bits the errors
// add as a random walk, to about u·√(n·log n), and the largest of n/2 such sums is
// √(log n) times more: the first term. For biased or periodic bits they can add in
// step, but so do the values, into a peak, and each pass leaks a fraction of u of
// it: the second term. This is a model with measured constants, not a proof; the
// provable worst case, some u·n·log n, is too wide to use. The tests compare every
// bin of 14 kinds of input and require the error to stay under half the bound.
//
// A million random bits leave about one bin in two blocks in doubt, and that is
// summed directly, by table (recheck.go). When there are so many that it would be
// slower, the whole transform is repeated in float64 in the same memory, so no
// input takes more than O(n log n).
package spectrum
