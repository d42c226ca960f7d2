package beamline

import (
	"fmt"
	"slices"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/input/source"
)

// inputs has a measurement's images by the names under which views opens them.
type inputs struct {
	holograms, flats, flatsAfter, darks []string
	mask, support                       string
	views                               source.Views
}

func (m Measurement) inputs() inputs {
	held := shelf{}
	in := inputs{
		holograms: held.names("holograms", m.Holograms), flats: held.names("flats", m.Flats), flatsAfter: held.names("later flats", m.FlatsAfter),
		darks: held.names("darks", m.Darks), mask: held.name("mask", m.Mask), support: held.name("support", m.Support),
	}
	in.views = source.Views{Channel: m.Camera.Channel, Held: held}.Beside(slices.Concat(in.flats, in.flatsAfter), in.darks, in.mask, in.support)
	return in
}

// A shelf holds the frames in memory, under the names by which messages know them.
type shelf map[string][]data.Frame

func (s shelf) name(role string, images Images) string {
	if images.frames == nil {
		return images.path
	}
	name := "the " + role + " in memory"
	s[name] = images.frames
	return name
}

func (s shelf) names(role string, all []Images) (names []string) {
	for i, images := range all {
		numbered := role
		if len(all) > 1 {
			numbered = fmt.Sprint(role, " ", i+1)
		}
		names = append(names, s.name(numbered, images))
	}
	return names
}
