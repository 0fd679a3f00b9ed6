// Package sp80022 is the statistical test suite for random bit generators of
// NIST SP 800-22 rev. 1a. Section numbers in the comments refer to it.
//
// A [Battery] turns each block of packed bits into one p-value for each of its
// rows. By default these are the values of the reference implementation,
// sts-2.1.2, inexact constants included; see [Params] for the exact ones.
// A [Tally] collects them over a run, and its [Summary] gives the verdict.
// The tally also looks for each [Defect] that the standard's rule would let through.
// Passing the tests proves neither entropy nor security.
package sp80022
