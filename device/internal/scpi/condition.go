package scpi

import (
	"errors"
	"fmt"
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

// unmet says how the replies fail the condition, or returns "" if it holds.
func (c condition) unmet(ask func(query string) (string, error)) (string, error) {
	if c.limit != nil {
		return c.overLimit(ask)
	}
	reply, err := ask(c.subject)
	if err != nil || c.accepts(reply) {
		return "", err
	}
	return fmt.Sprintf("%s gives %.24s", c.subject, value(reply)), nil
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

func (c condition) overLimit(ask func(query string) (string, error)) (string, error) {
	amount, err := c.amount.evaluate(ask)
	if err != nil {
		return "", err
	}
	limit, err := c.limit.evaluate(ask)
	switch {
	case err != nil:
		return "", err
	case amount == 0 || limit == 0:
		return c.subject + " or its limit gives no number", nil
	case amount > limit*roundingSlack:
		return fmt.Sprintf("%s gives %.4g, more than %.4g", c.subject, amount, limit), nil
	}
	return "", nil
}
