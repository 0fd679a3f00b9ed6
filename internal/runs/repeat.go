package runs

import (
	"context"
	"fmt"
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
	ownSamples := outfile.AreOneFile(f.path(CaptureFile), address)
	switch {
	case filepath.Base(profile) != ProfileFile:
		return Repeat{}, nil
	case !Exists(f.Dir) && ownSamples && !f.lacks(MessageFile) && !f.lacks(EmbeddedFile) && wantMessage:
		return Repeat{Doubt: fmt.Errorf("without %s, %s is not embedded", f.path(manifestFile), MessageFile)}, nil
	case !Exists(f.Dir):
		return Repeat{}, nil
	}
	var doubt error
	if f.readManifest() != nil {
		doubt = fmt.Errorf("%s is damaged, so the run's samples and message are not checked", f.path(manifestFile))
		f.manifest.HasMessage = !f.lacks(MessageFile)
	}
	messageErr := f.readMessage()
	if messageErr != nil && wantMessage {
		return Repeat{}, messageErr
	}
	if doubt == nil && ownSamples {
		// Without hashes, only the bits can show a change.
		_, doubt = f.inspect(ctx, meter, f.manifest.Kept.SHA256 == "" && messageErr == nil)
	}
	return Repeat{Message: f.Message, Doubt: doubt}, ctx.Err()
}
