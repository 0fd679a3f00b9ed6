package sp80022

import (
	"encoding/json"
	"math"
)

// plainRowSummary has the fields of a RowSummary without its methods.
type plainRowSummary RowSummary

// MarshalJSON writes null for the fractions that are NaN, which JSON does not have.
func (r RowSummary) MarshalJSON() ([]byte, error) {
	orNull := func(x float64) *float64 {
		if math.IsNaN(x) {
			return nil
		}
		return &x
	}
	return json.Marshal(struct {
		plainRowSummary
		Proportion, Threshold, Uniformity *float64
	}{plainRowSummary(r), orNull(r.Proportion), orNull(r.Threshold), orNull(r.Uniformity)})
}

// UnmarshalJSON reads what MarshalJSON wrote, with NaN for null.
func (r *RowSummary) UnmarshalJSON(text []byte) error {
	*r = RowSummary{Proportion: math.NaN(), Threshold: math.NaN(), Uniformity: math.NaN()}
	return json.Unmarshal(text, (*plainRowSummary)(r))
}
