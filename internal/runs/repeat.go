package runs

import (
	"context"
	"errors"
	"path/filepath"

	"rbglab/internal/base/outfile"
	"rbglab/internal/base/progress"
)

// Repeat is what a folder adds to a run that is made with its profile.
type Repeat struct {
	Message []byte // nil for none
	Doubt   error  // why the results may not be the saved ones
}

// PrepareRepeat looks beside a profile, which need not be a saved run's, for the source at that address.
// A message that is wanted, and is lost or changed, is an error.
func PrepareRepeat(
	ctx context.Context, profile, address string, wantMessage bool, meter *progress.Meter,
) (Repeat, error) {
	f := &Folder{Dir: filepath.Dir(profile)}
	if filepath.Base(profile) != ProfileFile || f.lacks(CaptureFile) && !Exists(f.Dir) {
		return Repeat{}, nil
	}
	var doubt error
	if f.readManifest() != nil {
		doubt = errors.New(f.path(manifestFile) + " is lost or damaged, so the run's samples and message are not checked")
		f.manifest.HasMessage = !f.lacks(MessageFile)
	}
	if err := f.readMessage(); err != nil && wantMessage {
		return Repeat{}, err
	}
	if doubt == nil && outfile.AreOneFile(f.path(CaptureFile), address) {
		// Without hashes, only the bits can show a change.
		_, doubt = f.inspect(ctx, meter, f.manifest.Kept.SHA256 == "")
	}
	return Repeat{Message: f.Message, Doubt: doubt}, ctx.Err()
}
