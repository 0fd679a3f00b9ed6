package sp80022

import (
	"bytes"
	"math"
	"slices"
)

func slowNonOverlapping(e []byte, params Params) (p []float64) {
	m, length := params.NonOverlappingTemplate, len(e)/8
	mu := float64(length-m+1) / math.Exp2(float64(m))
	sigma2 := float64(length) * (1/math.Exp2(float64(m)) - float64(2*m-1)/math.Exp2(float64(2*m)))
	for _, number := range templatesOfLength(m) {
		template := make([]byte, m)
		for i := range template {
			template[i] = byte(number >> (m - 1 - i) & 1)
		}
		chi2 := 0.0
		for _, block := range wholeSubBlocks(e, length)[:8] {
			chi2 += math.Pow(float64(bytes.Count(block, template))-mu, 2) / sigma2 // Count skips past each match
		}
		p = append(p, igamc(4, chi2/2))
	}
	return p
}

func slowOverlapping(e []byte, params Params) []float64 {
	m, nu := params.OverlappingTemplate, make([]float64, 6)
	for _, block := range wholeSubBlocks(e, 1032) {
		matches := 0
		for i := range len(block) - m + 1 {
			if !slices.Contains(block[i:i+m], 0) {
				matches++
			}
		}
		nu[min(matches, 5)]++
	}
	eta := float64(1032-m+1) / math.Exp2(float64(m+1))
	none := math.Exp(-eta)
	pi := []float64{
		none, eta / 2 * none, eta / 8 * none * (eta + 2), eta / 8 * none * (eta*eta/6 + eta + 1),
		eta / 16 * none * (eta*eta*eta/24 + eta*eta/2 + 3*eta/2 + 1),
	}
	pi = append(pi, 1-pi[0]-pi[1]-pi[2]-pi[3]-pi[4])
	if params.Corrected {
		pi = exactOverlaps(m)
	}
	return []float64{slowPearson(nu, pi, len(e)/1032)}
}

func slowUniversal(e []byte, _ Params) []float64 {
	l := 6
	for _, n := range []int{904_960, 2_068_480, 4_654_080} {
		if len(e) >= n {
			l++
		}
	}
	q, sum, last := 10<<l, 0.0, map[string]int{}
	for i, symbol := range wholeSubBlocks(e, l) {
		if i >= q {
			sum += math.Log2(float64(i + 1 - last[string(symbol)]))
		}
		last[string(symbol)] = i + 1
	}
	k, moments := float64(len(e)/l-q), maurerMoments[l-6]
	c := 0.7 - 0.8/float64(l) + (4+32/float64(l))*math.Pow(k, -3/float64(l))/15
	return []float64{math.Erfc(math.Abs(sum/k-moments.mean) / (c * math.Sqrt(2*moments.variance/k)))}
}

// slowPatterns counts the m-bit patterns of the sequence extended by its own start.
func slowPatterns(e []byte, m int) []float64 {
	extended, counts := slices.Concat(e, e[:m]), make([]float64, 1<<m)
	for i := range e {
		pattern := 0
		for _, bit := range extended[i : i+m] {
			pattern = 2*pattern + int(bit)
		}
		counts[pattern]++
	}
	return counts
}

func slowApproximateEntropy(e []byte, params Params) []float64 {
	n, m := float64(len(e)), params.ApproximateEntropy
	phi := func(m int) (sum float64) {
		for _, count := range slowPatterns(e, m) {
			if count > 0 {
				sum += count / n * math.Log(count/n)
			}
		}
		return sum
	}
	return []float64{igamc(math.Exp2(float64(m-1)), n*(math.Ln2-(phi(m)-phi(m+1))))}
}

func slowSerial(e []byte, params Params) []float64 {
	n, m := float64(len(e)), params.Serial
	psi2 := func(m int) (sum float64) {
		for _, count := range slowPatterns(e, m) {
			sum += count * count
		}
		return math.Exp2(float64(m))/n*sum - n
	}
	a, b, c := psi2(m), psi2(m-1), psi2(m-2)
	return []float64{igamc(math.Exp2(float64(m-2)), (a-b)/2), igamc(math.Exp2(float64(m-3)), (a-2*b+c)/2)}
}

func slowLinearComplexity(e []byte, params Params) []float64 {
	m, nu := float64(params.LinearComplexity), make([]float64, 7)
	sign := math.Pow(-1, m)
	mu := m/2 + (9-sign)/36 - (m/3+2.0/9)/math.Exp2(m)
	blocks := wholeSubBlocks(e, params.LinearComplexity)
	for _, block := range blocks {
		t := sign*(float64(slowBerlekampMassey(block))-mu) + 2.0/9
		class, _ := slices.BinarySearch([]float64{-2.5, -1.5, -0.5, 0.5, 1.5, 2.5}, t)
		nu[class]++
	}
	return []float64{slowPearson(nu, complexityProbabilities(params.Corrected), len(blocks))}
}

func slowBerlekampMassey(s []byte) (length int) {
	c, b, grewAt := []byte{1}, []byte{1}, -1
	for n := range s {
		var discrepancy byte
		for i, tap := range c {
			discrepancy ^= tap & s[n-i]
		}
		if discrepancy == 0 {
			continue
		}
		shift, previous := n-grewAt, b
		if 2*length <= n {
			b, grewAt, length = slices.Clone(c), n, n+1-length
			c = append(c, make([]byte, length+1-len(c))...)
		}
		for i, tap := range previous {
			c[i+shift] ^= tap
		}
	}
	return length
}
