package options

import (
	"image"
	"slices"

	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/input/source"
)

// Layout says how a scan is stored. All other options refer to the detector's own rows and columns.
type Layout struct {
	StackOrder source.Order `toml:"stack_order,omitempty"`
	// HorizontalAxis transposes all frames as they are read, and so the results.
	HorizontalAxis bool `toml:"horizontal_axis,omitempty"`
}

const stackOrderFlag = "stack-order"

var stackOrders = []source.Order{source.ViewsFirst, source.Sinograms, source.ViewsLast}

// AddLayoutFlags defines the flags that only a scan can use.
func (l *Layout) AddLayoutFlags(flags *pflag.FlagSet) {
	flags.Var(Choice(&l.StackOrder, stackOrders), stackOrderFlag,
		"`order` of a stack's axes: views-first, sinograms (rows, views, columns) or views-last (default views-first)")
	flags.BoolVar(&l.HorizontalAxis, "horizontal-axis", l.HorizontalAxis, "the rotation axis lies along the detector's rows: transpose all frames as they are read")
}

// ScanPlan is Plan for the frames that Views gives.
func (o Options) ScanPlan() (Plan, error) {
	p, err := o.Plan()
	if err != nil || !o.HorizontalAxis {
		return p, err
	}
	p.Fresnel = slices.Clone(p.Fresnel)
	for i, n := range p.Fresnel {
		p.Fresnel[i].X, p.Fresnel[i].Y = n.Y, n.X
	}
	r := p.Camera.Region
	p.Camera.Region = image.Rectangle{Min: image.Pt(r.Min.Y, r.Min.X), Max: image.Pt(r.Max.Y, r.Max.X)}
	p.Settings.EmptyBeam = o.EmptyBeam & holo.NoEdge
	for from, to := range map[holo.Edges]holo.Edges{holo.TopEdge: holo.LeftEdge, holo.LeftEdge: holo.TopEdge, holo.BottomEdge: holo.RightEdge, holo.RightEdge: holo.BottomEdge} {
		if o.EmptyBeam&from != 0 {
			p.Settings.EmptyBeam |= to
		}
	}
	return p, nil
}

// Upright turns a displacement on the detector into one in the frames as they are read, and back.
func (l Layout) Upright(d Displacement) Displacement {
	if l.HorizontalAxis {
		d.Across, d.Down = d.Down, d.Across
	}
	return d
}
