package dynamics

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// regression fits an output to a constant and some inputs by least squares.
type regression struct {
	products *mat.SymDense // summed over the examples, of each pair in: 1, the inputs, the output
	row      []float64
}

func newRegression(inputs int) *regression {
	return &regression{products: mat.NewSymDense(inputs+2, nil), row: make([]float64, inputs+2)}
}

func (r *regression) add(inputs []float64, output float64) {
	row := r.row
	row[0] = 1
	copy(row[1:], inputs)
	row[len(row)-1] = output
	sums := r.products.RawSymmetric()
	for i, value := range row {
		floats.AddScaled(sums.Data[i*sums.Stride+i:][:len(row)-i], value, row[i:])
	}
}

// factorize ends the regression. The ridge is added to every sum of squares but
// the constant's, so that inputs which repeat each other still have a solution.
func (r *regression) factorize(ridge float64) (nestedFits, bool) {
	for i := 1; i < r.products.SymmetricDim(); i++ {
		r.products.SetSym(i, i, r.products.At(i, i)+ridge)
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(r.products) {
		return nestedFits{}, false
	}
	return nestedFits{factor: cholesky.RawU(), output: r.products.SymmetricDim() - 1}, true
}

// nestedFits holds the fits to the first inputs, for any number of them. They
// share one Cholesky factor, whose last column is what each input explains.
type nestedFits struct {
	factor mat.Triangular
	output int // the last column
}

// coefficients returns the constant, then the weights of the first inputs.
func (f nestedFits) coefficients(inputs int) []float64 {
	solution := make([]float64, inputs+1)
	for i := inputs; i >= 0; i-- {
		rest := f.factor.At(i, f.output)
		for j := i + 1; j <= inputs; j++ {
			rest -= f.factor.At(i, j) * solution[j]
		}
		solution[i] = rest / f.factor.At(i, i)
	}
	return solution
}

// usefulInputs is the number that minimises the Bayesian information criterion.
func (f nestedFits) usefulInputs(examples int) (useful int) {
	n := float64(examples)
	lowest := math.Inf(1)
	unexplained := 0.0
	for inputs := f.output - 1; inputs >= 0; inputs-- {
		next := f.factor.At(inputs+1, f.output)
		unexplained += next * next
		if criterion := n*math.Log(unexplained) + float64(inputs)*math.Log(n); criterion <= lowest {
			lowest = criterion
			useful = inputs
		}
	}
	return useful
}
