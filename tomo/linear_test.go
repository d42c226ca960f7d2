package tomo_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/phantom"
	"github.com/phaseret/phaseret/tomo"
)

func TestALinearVolumeFindsItsAxisOrSaysThatItCannot(t *testing.T) {
	slow(t)
	// More empty beam on the right puts the axis 6 columns off the middle. Views are 7.5° apart.
	const added, axis, middle = 12, 23.5, 29.5
	for method, change := range map[holo.Method]func(*phantom.Spec){
		holo.CTF:     func(s *phantom.Spec) { s.Fresnel[0], s.Peak, s.BetaDelta = fresnel.Isotropic(0.3), 0.5, 0.05 },
		holo.Paganin: func(s *phantom.Spec) { s.Fresnel[0], s.Peak, s.BetaDelta = fresnel.Isotropic(1), 3, 0.01 },
	} {
		whole, views, _ := column(t, 1, 0, change)
		for view, narrow := range views.holograms {
			wide := data.NewFrame(narrow.Rows, narrow.Cols+added)
			for row := range wide.Rows {
				for col := copy(wide.Row(row), narrow.Row(row)); col < wide.Cols; col++ {
					wide.Row(row)[col] = views.holograms[(view+col)%len(views.holograms)].Row(row)[0]
				}
			}
			views.holograms[view] = wide
		}
		for name, c := range map[string]struct {
			views        int
			given        *float64
			axis, within float64
			warning      string
		}{
			"half a turn":         {24, nil, axis, 0.2, ""},
			"135°":                {19, nil, axis, 1, "centre of mass"},
			"45°":                 {7, nil, middle, 0, "cannot be found"},
			"45° about this axis": {7, new(axis), axis, 0, ""},
		} {
			r := solve(t, tomo.Problem{Views: views, Angles: whole.Angles[:c.views]}, tomo.Settings{Method: method, Axis: c.given})
			named := strings.Join(slices.DeleteFunc(r.Warnings, func(w string) bool { return !strings.Contains(w, "--axis") }), " ")
			if !(math.Abs(r.Axis-c.axis) <= c.within) || !strings.Contains(named, c.warning) || c.warning == "" && named != "" {
				t.Errorf("%s, %s: got the axis %.2f and the warning %q, want %g and %q", method, name, r.Axis, named, c.axis, c.warning)
			}
		}
	}
}
