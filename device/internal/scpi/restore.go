package scpi

import (
	"context"
	"errors"
	"slices"
	"strings"

	"rbglab/internal/advice"
)

var errNoSetting = errors.New(`is not a setting: write its query and the values to put back, as in "MODE? = A | B"`)

// parseSetting reads a line of Family.Restore. The command that sets it is its query without the question mark.
func parseSetting(text string) (c condition, command string, err error) {
	c, err = parseCondition(text)
	command, isSetting := strings.CutSuffix(c.subject, "?")
	if err != nil || !isSetting || c.limit != nil || c.mask != 0 || strings.ContainsAny(command, " ;") {
		return c, "", errNoSetting
	}
	return c, command, nil
}

// planParting reads the settings that are to be put back. It does so only
// once, since on a later connection they may be as we have left them.
func (s *Scope) planParting(ctx context.Context) error {
	if s.planned {
		return nil
	}
	parting := slices.Clone(s.family.Resume)
	for _, text := range s.family.Restore {
		setting, command, _ := parseSetting(s.session.expand(text)) // the family is valid
		reply, err := s.session.askIfKnown(ctx, setting.subject)
		switch {
		case errors.Is(err, errNotKnown):
			s.note(advice.Textf("the scope does not answer %s, so that setting is not put back", setting.subject))
		case err != nil:
			return err
		case setting.accepts(reply):
			parting = append(parting, command+" "+value(reply))
		}
	}
	s.parting = parting
	s.planned = true
	return nil
}
