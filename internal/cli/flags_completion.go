package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"rbglab/device/connect"
	"rbglab/profiles"
)

func completeProfiles(*cobra.Command, []string, string) (names []cobra.Completion, _ cobra.ShellCompDirective) {
	for _, p := range profiles.List() {
		names = append(names, cobra.CompletionWithDesc(p.Name, p.Description))
	}
	return names, cobra.ShellCompDirectiveDefault
}

// completeSources offers the simulator and the ports; when none matches, the shell offers files.
func completeSources(_ *cobra.Command, _ []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	names := []cobra.Completion{cobra.CompletionWithDesc("sim", "the simulated laser")}
	ports, _ := connect.Ports()
	for _, p := range ports {
		names = append(names, cobra.CompletionWithDesc(p.Address, p.Product))
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, typed) })
	return names, cobra.ShellCompDirectiveDefault
}

// completeDrivers reads every family of scopes, which is too slow for the start of each command.
func completeDrivers(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
	return connect.Drivers(), cobra.ShellCompDirectiveNoFileComp
}
