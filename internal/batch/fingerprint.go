package batch

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/holo"
)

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
	const chunk = 4096
	sum, buffer := crc32.NewIEEE(), make([]byte, 0, 4*chunk)
	for _, frame := range slices.Concat(p.Holograms, p.Flats, []data.Frame{p.Support}) {
		for pixels := range slices.Chunk(frame.Pix, chunk) {
			buffer = buffer[:0]
			for _, x := range pixels {
				buffer = binary.LittleEndian.AppendUint32(buffer, math.Float32bits(x))
			}
			_, _ = sum.Write(buffer) // A hash does not fail.
		}
	}
	return hex.EncodeToString(sum.Sum(nil))
}
