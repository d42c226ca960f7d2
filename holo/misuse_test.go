package holo_test

import (
	"context"
	"strings"
	"testing"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
)

func TestMisuseIsAnError(t *testing.T) {
	frame := remap(20, 24, func(_, _ int) float32 { return 100 })
	long := data.Frame{Rows: 20, Cols: 24, Pix: make([]float32, 481)}
	run := func(ctx context.Context, change func(*holo.Problem)) error {
		problem := holo.Problem{Holograms: []data.Frame{frame}, Fresnel: []fresnel.Number{fresnel.Isotropic(0.05)}}
		change(&problem)
		_, err := holo.Reconstruct(ctx, problem, holo.Settings{})
		return err
	}
	try := func(change func(*holo.Problem)) error { return run(t.Context(), change) }
	var noContext context.Context
	_, noNumbers := holo.Memory(20, 24, nil, holo.Settings{})
	_, mixedEdges := (holo.NoEdge | holo.TopEdge).MarshalText()
	for name, c := range map[string]struct {
		err  error
		want string
	}{
		"nil context":     {run(noContext, func(*holo.Problem) {}), "context is nil"},
		"zero Problem":    {try(func(p *holo.Problem) { *p = holo.Problem{} }), "no hologram"},
		"zero Frame":      {try(func(p *holo.Problem) { p.Holograms[0] = data.Frame{} }), "only 0 × 0 pixels"},
		"long hologram":   {try(func(p *holo.Problem) { p.Holograms[0] = long }), "20 × 24 pixels but holds 481"},
		"no number":       {try(func(p *holo.Problem) { p.Fresnel = nil }), "1 holograms but 0 Fresnel numbers"},
		"zero Number":     {try(func(p *holo.Problem) { p.Fresnel[0] = fresnel.Number{} }), "Fresnel number 0"},
		"zero Geometry":   {try(func(p *holo.Problem) { p.Fresnel[0] = fresnel.Geometry{}.Number() }), "Fresnel number NaN"},
		"two flats":       {try(func(p *holo.Problem) { p.Flats = []data.Frame{frame, frame} }), "there are 2 for 1"},
		"zero flat":       {try(func(p *holo.Problem) { p.Flats = []data.Frame{{}} }), "flat 1 is 0 × 0"},
		"long flat":       {try(func(p *holo.Problem) { p.Flats = []data.Frame{long} }), "flat 1 is 20 × 24 but holds 481"},
		"long support":    {try(func(p *holo.Problem) { p.Support = long }), "support is 20 × 24 but holds 481"},
		"bare support":    {try(func(p *holo.Problem) { p.Support = data.Frame{Rows: 20, Cols: 24} }), "but holds 0"},
		"wild read noise": {try(func(p *holo.Problem) { p.ReadNoise = 1e30 }), "read noise 1e+30 drowns"},
		"wide noise blur": {try(func(p *holo.Problem) { p.Blur, p.NoiseBlur = 20, 20 }), "leaves no pixel of the 20 × 24 frame"},
		"CheckMemory":     {holo.CheckMemory(0, 0, nil), "0 × 0 pixels"},
		"Memory":          {noNumbers, "no Fresnel number"},
		"MarshalText":     {mixedEdges, "Edges(17) is no set of edges"},
		"unknown Light":   {holo.Settings{Light: "dim"}.Check(), `unknown illumination "dim"`},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, c.err, c.want)
		}
	}
}
