package cli

import (
	"cmp"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/spf13/cobra"

	"rbglab/profiles"
)

func profilesCommand(std streams) *cobra.Command {
	c := newCommand(std, &cobra.Command{
		Use:   "profiles [NAME]",
		Short: "List the profiles, or print one",
		Example: `  rbglab profiles
  rbglab profiles paper > mine.toml`,
		Args:              arguments(0, 1),
		ValidArgsFunction: completeProfiles,
	})
	return c.run(func(args []string) (err error) {
		if len(args) == 0 && c.profileName == "" {
			return c.listProfiles()
		}
		if len(args) > 0 {
			if c.profile, err = profiles.Load(args[0]); err != nil {
				return err
			}
		}
		var text strings.Builder
		var tables map[string]any
		if err := c.profile.Encode(&text); err != nil {
			return err
		}
		if _, err := toml.Decode(text.String(), &tables); err != nil {
			return err
		}
		return c.print(strings.TrimSpace(text.String()), map[string]any{"profile": tables})
	})
}

func (c *command) listProfiles() error {
	list := profiles.List()
	var lines []string
	for _, p := range list {
		owner := "built in"
		if p.Path != "" {
			owner = "yours"
		}
		lines = append(lines, p.Name+"\t"+owner+"\t"+cmp.Or(p.Problem, p.Description))
	}
	text := columns(lines)
	dir, err := profiles.Dir()
	if err == nil {
		text += "\n\nYour own go in " + dir
	}
	return c.print(text, map[string]any{"profiles": list, "folder": dir})
}
