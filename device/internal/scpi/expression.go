package scpi

import (
	"errors"
	"math"
	"regexp"
	"slices"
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

// condition is a query and the replies that satisfy it.
type condition struct {
	query  string
	mask   int64 // if not 0, only these bits of the reply count
	wanted []string
}

func parseCondition(text string) (condition, error) {
	left, right, found := strings.Cut(text, " = ")
	query, mask, masked := strings.Cut(left, " & ")
	c := condition{query: strings.TrimSpace(query), wanted: strings.Fields(strings.ReplaceAll(right, "|", " "))}
	if masked {
		c.mask, _ = strconv.ParseInt(strings.TrimSpace(mask), 0, 32)
	}
	if !found || !isQuery(c.query) || len(c.wanted) == 0 || masked && c.mask <= 0 {
		return c, errors.New(`is not a condition: write "QUERY? = A | B" or "QUERY? & MASK = N"`)
	}
	return c, nil
}

func (c condition) holds(reply string) bool {
	x, numeric := number(reply)
	if c.mask != 0 {
		x = float64(int64(x) & c.mask)
	}
	return slices.ContainsFunc(c.wanted, func(want string) bool {
		if y, ok := number(want); ok {
			return numeric && x == y
		}
		return strings.EqualFold(value(reply), want)
	})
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
