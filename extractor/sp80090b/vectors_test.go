package sp80090b

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"

	"rbglab/device/laser"
	"rbglab/internal/base/testbits"
)

func generate(n int, sample func(i int) byte) []byte {
	samples := make([]byte, n)
	for i := range samples {
		samples[i] = sample(i)
	}
	return samples
}

var standardCodes = sync.OnceValue(func() []byte { return simulatorCodes(StandardSamples) })

func simulatorCodes(n int) []byte {
	source := laser.New(laser.Config{Seed: 1})
	var codes []byte
	for len(codes) < n {
		for _, code := range testbits.Must(source.Read(context.Background())).Codes {
			codes = append(codes, byte(code))
		}
	}
	return codes[:n]
}

// vectorInput follows the recipes of testdata/inputs.tsv.
func vectorInput(t testing.TB, name string, n int) []byte {
	switch name {
	case "nist_truerand_8bit", "nist_ringosc":
		return testbits.Must(os.ReadFile(testbits.Sample(t, name+".bin")))
	case "santafe_laser":
		return testbits.Must(os.ReadFile(testbits.Sample(t, name+".u8")))
	case "sim1_raw":
		return standardCodes()[:n]
	case "sim1_order3_lsbs5":
		x := standardCodes()
		return generate(n, func(i int) byte { return (x[i+3] - 3*x[i+2] + 3*x[i+1] - x[i]) & 31 })
	}
	b := testbits.Bytes(name, 4*n)
	samples := make([]byte, n)
	recipe := map[string]func(i int) byte{
		"uniform8":   func(i int) byte { return b[i] },
		"tiny8":      func(i int) byte { return b[i] },
		"uniform4":   func(i int) byte { return b[i] & 15 },
		"uniform1":   func(i int) byte { return b[i] & 1 },
		"biased1":    func(i int) byte { return byte(oneIf(b[i] < 64)) },
		"sparse6":    func(i int) byte { return []byte{3, 3, 3, 17, 18, 40, 41, 63}[b[i]&7] },
		"short8":     func(i int) byte { return b[2*i] & b[2*i+1] },
		"twovalues8": func(i int) byte { return []byte{13, 200}[oneIf(b[i] < 100)] },
		"bell8": func(i int) byte {
			return byte((int(b[4*i]) + int(b[4*i+1]) + int(b[4*i+2]) + int(b[4*i+3])) >> 2)
		},
		"sticky4": func(i int) byte {
			if i > 0 && b[2*i] < 128 {
				return samples[i-1]
			}
			return b[2*i+1] & 15
		},
		"periodic8": func(i int) byte {
			if b[3*i] == 0 && b[3*i+1] < 128 {
				return b[3*i+2]
			}
			return byte(7 * (i % 37))
		},
		"fulltable8": func(i int) byte {
			switch {
			case i < 102_345:
				return b[i] & 127
			case i < 102_409:
				return b[i] | 128
			}
			return samples[i-64]
		},
	}[name]
	for i := range samples {
		samples[i] = recipe(i)
	}
	return samples
}

// referenceValues returns what NIST's ea_non_iid 1.1.8 printed for each input,
// under keys such as "literal lag" for an estimate and "literal lag C" for a step.
func referenceValues(t *testing.T) map[string]map[string]float64 {
	values := map[string]map[string]float64{}
	for _, path := range []string{"testdata/estimates.tsv", "testdata/steps.tsv"} {
		_, rows := testbits.Table(t, path)
		for _, row := range rows {
			input, last := row[0], len(row)-1
			if values[input] == nil {
				values[input] = map[string]float64{}
			}
			values[input][strings.Join(row[2:last], " ")] = testbits.Must(strconv.ParseFloat(row[last], 64))
		}
	}
	return values
}

// computedValues returns our values under the keys of referenceValues.
func computedValues(t *testing.T, samples []byte, bits int) map[string]float64 {
	findings := testbits.Must(runJobs(t.Context(), planJobs(samples, bits, valuesIn(samples)), Options{}))
	a := Assessment{Bits: bits}
	a.summarize(findings)
	values := map[string]float64{"literal assessed": a.Assessed, "literal h_original": a.HOriginal}
	if a.HBitstring != nil {
		values["bitstring h_bitstring"] = *a.HBitstring
	}
	for _, e := range a.Estimates {
		values[fmt.Sprint(e.Track, " ", e.Estimator)] = e.MinEntropy
	}
	for _, f := range findings {
		for name, value := range f.steps {
			values[fmt.Sprint(f.track, " ", f.estimator, " ", name)] = value
		}
	}
	return values
}

func TestReferenceVectors(t *testing.T) {
	checkReferenceVectors(t, false)
}

func TestSlowReferenceVectors(t *testing.T) {
	testbits.SkipUnlessSlow(t)
	checkReferenceVectors(t, true)
}

// checkReferenceVectors leaves the vectors of over a million bits to the slow test, but for one.
func checkReferenceVectors(t *testing.T, slow bool) {
	t.Parallel()
	reference := referenceValues(t)
	_, inputs := testbits.Table(t, "testdata/inputs.tsv")
	for _, row := range inputs {
		name, hash := row[0], row[4]
		bits := testbits.Must(strconv.Atoi(row[1]))
		n := testbits.Must(strconv.Atoi(row[2]))
		if large := n*bits > 1_000_000 && name != "sim1_raw"; large != slow {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			samples := vectorInput(t, name, n)
			if got := fmt.Sprintf("%x", sha256.Sum256(samples)); got != hash {
				t.Fatalf("the input has the hash %s, want %s", got, hash)
			}
			got, want := computedValues(t, samples, bits), reference[name]
			for key, value := range want {
				// Small values are held to nine digits, and counts to the unit.
				if !(math.Abs(got[key]-value) <= 1e-9*min(1, math.Abs(value))) {
					t.Errorf("%s is %v, want %v", key, got[key], value)
				}
			}
			for key := range got {
				if _, ok := want[key]; !ok {
					t.Errorf("the reference has no %s", key)
				}
			}
			if len(got) != len(want) {
				t.Errorf("%d values, want %d", len(got), len(want))
			}
		})
	}
}
