package facility

import (
	"path"
	"strings"

	"github.com/phaseret/phaseret/internal/system/hdf5"
)

// The marks that name the datasets of keys and angles after a file's name.
const keysMark, anglesMark = ":keys=", ":angles="

// Datasets name the pieces of a scan whose layout is not recognised. Each may be empty.
type Datasets struct{ Frames, Keys, Angles string }

// Suffix is what says the same after a file's name.
func (d Datasets) Suffix() (suffix string) {
	for _, piece := range [][2]string{{":", d.Frames}, {keysMark, d.Keys}, {anglesMark, d.Angles}} {
		if piece[1] != "" {
			suffix += piece[0] + piece[1]
		}
	}
	return suffix
}

// A member is what follows a file's name: "/entry:keys=/k:angles=/a:flats", or any of these.
type member struct {
	name, keys, angles string
	part               Part
}

// parseMember lets a dataset keep a name such as "flats".
func parseMember(f *hdf5.File, text string) (m member) {
	if text != "" && f.Kind(text) == hdf5.Array {
		return member{name: path.Join("/", text)}
	}
	var rest []string
	for piece := range strings.SplitSeq(text, ":") {
		if name, found := strings.CutPrefix(":"+piece, keysMark); found {
			m.keys = path.Join("/", name)
		} else if name, found := strings.CutPrefix(":"+piece, anglesMark); found {
			m.angles = path.Join("/", name)
		} else {
			rest = append(rest, piece)
		}
	}
	name, part := splitPart(strings.Join(rest, ":"))
	m.name, m.part = path.Join("/", name), part
	return m
}

// with returns the member that chooses a part of the same scan. It names the entry only where that is needed.
func (m member) with(f *hdf5.File, l layout, part Part) string {
	suffix := Datasets{Keys: m.keys}.Suffix() + ":" + string(part)
	if only, err := find(f, member{name: "/", keys: m.keys}); err == nil && only.entry == l.entry && f.Kind(string(part)) != hdf5.Array {
		return suffix[1:]
	}
	if l.format == plainFormat && m.keys == "" {
		return m.name + suffix // Its keys were found by searching that group.
	}
	return l.entry + suffix
}
