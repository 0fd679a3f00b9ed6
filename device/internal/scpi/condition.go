package scpi

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// ifKnown ends a command or a condition that some models of a family do not have.
const ifKnown = " if known"

// roundingSlack lets a rate that was printed with few digits equal its limit.
const roundingSlack = 1.001

var errNoCondition = errors.New(`is not a condition: write "QUERY? = A | B", "QUERY? & MASK = N" or "QUERY? <= N"`)

// condition is a query and the replies that satisfy it, or a formula and its limit.
type condition struct {
	subject  string // the query or the formula, as written
	optional bool   // the instrument may not know the query

	mask   int64 // if not 0, only these bits of the reply count
	wanted []string

	amount, limit formula
}

func parseCondition(text string) (condition, error) {
	text, optional := strings.CutSuffix(text, ifKnown)
	if amount, limit, found := strings.Cut(text, " <= "); found {
		return parseComparison(amount, limit, optional)
	}
	left, right, found := strings.Cut(text, " = ")
	query, mask, masked := strings.Cut(left, " & ")
	c := condition{
		subject: strings.TrimSpace(query), optional: optional, wanted: strings.Fields(strings.ReplaceAll(right, "|", " ")),
	}
	if masked {
		c.mask, _ = strconv.ParseInt(strings.TrimSpace(mask), 0, 32)
	}
	if !found || !isQuery(c.subject) || len(c.wanted) == 0 || masked && c.mask <= 0 {
		return c, errNoCondition
	}
	return c, nil
}

func parseComparison(amount, limit string, optional bool) (c condition, err error) {
	c = condition{subject: amount, optional: optional}
	if c.amount, err = parseFormula(amount); err != nil {
		return c, err
	}
	if c.limit, err = parseFormula(limit); err != nil {
		return c, err
	}
	if c.amount == nil || c.limit == nil {
		return c, errNoCondition
	}
	return c, nil
}

// failure says how replies fail a condition. It is zero if the condition holds.
type failure struct {
	account      string
	interpolated bool // in a condition of plain, that shows interpolation
}

func (f failure) failed() bool { return f.account != "" }

// interpolationMode is the Infiniium's and LeCroy's word for it.
var interpolationMode = regexp.MustCompile(`(?i)^INT(ERP|$)`)

// erasingQuery reads a register that is erased by it: IEEE 488.2's, SCPI's
// event registers, LeCroy's INR, and Keysight's for acquisitions and triggers.
var erasingQuery = regexp.MustCompile(`(?i)^:?(\*ESR|INR|[AP]DER|[AT]ER|\S*:EVENT?|STAT(US)?:OPER(ATION)?)\?$`)

// erasedBy returns the query of a condition if asking erases its answer, and otherwise "".
func erasedBy(text string) string {
	c, _ := parseCondition(text) // the family is valid
	return erasingQuery.FindString(c.subject)
}

// unmet says how the replies fail the condition.
func (c condition) unmet(ask func(query string) (string, error)) (failure, error) {
	if c.limit != nil {
		return c.overLimit(ask)
	}
	reply, err := ask(c.subject)
	if err != nil || c.accepts(reply) {
		return failure{}, err
	}
	got := value(reply)
	return failure{fmt.Sprintf("%s gives %.24s", c.subject, got), interpolationMode.MatchString(got)}, nil
}

func (c condition) accepts(reply string) bool {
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

func (c condition) overLimit(ask func(query string) (string, error)) (failure, error) {
	amount, err := c.amount.evaluate(ask)
	if err != nil {
		return failure{}, err
	}
	limit, err := c.limit.evaluate(ask)
	switch {
	case err != nil:
		return failure{}, err
	case amount == 0 || limit == 0:
		return failure{account: c.subject + " or its limit gives no number"}, nil
	case amount > limit*roundingSlack:
		return failure{fmt.Sprintf("%s gives %.4g, more than %.4g", c.subject, amount, limit), true}, nil
	}
	return failure{}, nil
}
