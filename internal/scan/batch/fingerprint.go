package batch

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/input/source"
)

// A fingerprint identifies the input of a view.
type fingerprint struct {
	// Files sums the sizes and times of its files, which is cheap to check.
	Files string `json:"files"`
	// Raw sums its frames and the shared ones as they were read, so no change of
	// the calibration alters it. Records of the first solver lack it.
	Raw string `json:"raw,omitempty"`
	// Pixels sums the calibrated frames, which a change outside the region leaves alone.
	Pixels string `json:"pixels"`
	// Unconfirmed says that the files were touched before Raw was taken, and
	// that Pixels could not show them to be the same.
	Unconfirmed bool `json:"unconfirmed,omitempty"`
}

// stamps holds the sizes and times of a scan's files, from before any view was read.
type stamps struct {
	shared []FileStamp
	// views holds each view's fingerprint.Files.
	views []string
}

func newStamps(in input, opened []string) stamps {
	s := stamps{shared: []FileStamp{}, views: make([]string, in.views())}
	seen := map[string]bool{}
	for _, sequence := range in.sequences {
		paths := sequence.Paths()
		all := make([]FileStamp, len(paths))
		for i, path := range paths {
			all[i], seen[path] = stampFile(path), true
		}
		whole := sumStamps("", all...)
		for view := range s.views {
			if i := in.index(view); i < len(paths) && paths[i] == sequence.Name(i) {
				s.views[view] = sumStamps(s.views[view], all[i])
			} else {
				s.views[view] = sumStamps(s.views[view] + whole)
			}
		}
	}
	for _, path := range opened {
		if !seen[path] {
			s.shared, seen[path] = append(s.shared, stampFile(path)), true
		}
	}
	shared := sumStamps("", s.shared...)
	for view, own := range s.views {
		s.views[view] = sumStamps(own + shared)
	}
	return s
}

// stampFile gives a file that is missing the size 0. Reading it reports the fault.
func stampFile(path string) FileStamp {
	stamp := FileStamp{Path: absolute(path)}
	if info, err := os.Stat(path); err == nil {
		stamp.Size, stamp.Modified = info.Size(), info.ModTime().UnixNano()
	}
	return stamp
}

func sumStamps(start string, files ...FileStamp) string {
	sum := sha256.Sum256(fmt.Append(nil, start, files))
	return hex.EncodeToString(sum[:8])
}

// sumPixels covers flats, darks, mask and support too, through what they did to the problem.
func sumPixels(p holo.Problem) string {
	return fmt.Sprintf("%08x", source.Checksum(0).With(p.Holograms...).With(p.Flats...).With(p.Support))
}

func (s *Scan) sumRaw(view source.Checksum) string {
	return fmt.Sprintf("%08x%08x", view, s.sharedSum)
}

func (s *Scan) fingerprintOf(view int, v *beamline.View) fingerprint {
	return fingerprint{Files: s.stamps.views[view], Raw: s.sumRaw(source.Checksum(v.Checksum)), Pixels: sumPixels(v.Problem)}
}
