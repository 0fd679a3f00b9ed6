package scpi

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// isQuery reports whether any of the commands joined in a line expects a reply.
func isQuery(line string) bool {
	for command := range strings.SplitSeq(line, ";") {
		if words := strings.Fields(command); len(words) > 0 && strings.HasSuffix(words[0], "?") {
			return true
		}
	}
	return false
}

// value strips a reply of what instruments put around it: an echoed header
// (:ACQ:MODE SAMPLE) or a quoted description ("HORIZ_INTERVAL : 5e-11 ").
func value(reply string) string {
	words := strings.Fields(strings.ReplaceAll(reply, `"`, " "))
	if len(words) == 0 {
		return ""
	}
	return words[len(words)-1]
}

var quantity = regexp.MustCompile(`^([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)([kKMG]?)(?i:Sa/s|Sa|pts|Hz|s)?$`)

// notANumber is SCPI's value for a measurement that could not be made.
const notANumber = 9.9e37

// number reads a reply such as +2.5E+08, 14M or 1.00GSa/s.
func number(reply string) (float64, bool) {
	m := quantity.FindStringSubmatch(value(reply))
	if m == nil {
		return 0, false
	}
	x, err := strconv.ParseFloat(m[1], 64)
	x *= map[string]float64{"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}[m[2]]
	return x, err == nil && math.Abs(x) < notANumber
}

// short writes a memory depth as Siglent's menus do: 14K, 1.4M.
func short(points int) string {
	if points >= 1e6 {
		return strconv.FormatFloat(float64(points)/1e6, 'f', -1, 64) + "M"
	}
	return strconv.FormatFloat(float64(points)/1e3, 'f', -1, 64) + "K"
}

// formula is a list of products, of which the first that has a value counts.
type formula [][]factor

type factor struct {
	text   string // a query or a number
	divide bool
}

var operator = regexp.MustCompile(` [*/] `)

func parseFormula(text string) (formula, error) {
	if text == "" {
		return nil, nil
	}
	var f formula
	for product := range strings.SplitSeq(text, " or ") {
		operators := append([]string{" * "}, operator.FindAllString(product, -1)...)
		var factors []factor
		for i, term := range operator.Split(product, -1) {
			term = strings.TrimSpace(term)
			if _, err := strconv.ParseFloat(term, 64); err != nil && !isQuery(term) {
				return nil, errors.New(`is not a formula: join queries and numbers with " * ", " / " and " or "`)
			}
			factors = append(factors, factor{text: term, divide: operators[i] == " / "})
		}
		f = append(f, factors)
	}
	return f, nil
}

// evaluate returns the first product that is a positive number, or 0.
func (f formula) evaluate(ask func(query string) (string, error)) (float64, error) {
	for _, factors := range f {
		product := 1.0
		for _, factor := range factors {
			reply := factor.text
			if isQuery(factor.text) {
				var err error
				if reply, err = ask(factor.text); err != nil {
					return 0, err
				}
			}
			x, ok := number(reply)
			switch {
			case !ok:
				product = math.NaN()
			case factor.divide:
				product /= x
			default:
				product *= x
			}
		}
		if product > 0 && product < notANumber {
			// Replies have a dozen digits at most: 1/4e-9 is 2.5e8, not a hair less.
			return strconv.ParseFloat(strconv.FormatFloat(product, 'g', 12, 64), 64)
		}
	}
	return 0, nil
}
