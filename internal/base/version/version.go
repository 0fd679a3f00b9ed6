// Package version names the build.
package version

import "runtime/debug"

// Release is the number of this release.
const Release = "1.2.0"

// String returns the release, with the commit if the build recorded it.
func String() string {
	version := Release
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, s := range build.Settings {
			switch {
			case s.Key == "vcs.revision":
				version += "+" + s.Value[:min(len(s.Value), 12)]
			case s.Key == "vcs.modified" && s.Value == "true":
				version += ".modified"
			}
		}
	}
	return version
}
