package zarr

import (
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
)

const zarrFormat, omeVersion = 2, "0.4"

type group struct {
	Format int `json:"zarr_format"`
}

type array struct {
	group
	Shape      triple     `json:"shape"`
	Chunks     triple     `json:"chunks"`
	Type       string     `json:"dtype"`
	Compressor compressor `json:"compressor"`
	Fill       float64    `json:"fill_value"`
	Order      string     `json:"order"`
	Filters    []string   `json:"filters"`
	Separator  string     `json:"dimension_separator"`
}

type compressor struct {
	ID        string `json:"id"`
	Name      string `json:"cname"`
	Level     int    `json:"clevel"`
	Shuffle   int    `json:"shuffle"`
	BlockSize int    `json:"blocksize"`
}

type attributes struct {
	Multiscales []multiscale `json:"multiscales"`
	Display     display      `json:"omero"`
}

type multiscale struct {
	Version  string    `json:"version"`
	Name     string    `json:"name"`
	Axes     []axis    `json:"axes"`
	Datasets []dataset `json:"datasets"`
	Type     string    `json:"type"`
	Metadata struct {
		Description string `json:"description"`
	} `json:"metadata"`
}

type axis struct {
	Name string `json:"name"`
	Type string `json:"type"`
	Unit string `json:"unit,omitempty"`
}

type dataset struct {
	Path       string      `json:"path"`
	Transforms []transform `json:"coordinateTransformations"`
}

type transform struct {
	Type        string    `json:"type"`
	Scale       []float64 `json:"scale,omitempty"`
	Translation []float64 `json:"translation,omitempty"`
}

// display gives viewers a grey scale. On their usual one, from 0 to 1, δ is black.
type display struct {
	Channels []channel `json:"channels"`
}

type channel struct {
	Label  string `json:"label"`
	Colour string `json:"color"`
	Active bool   `json:"active"`
	Window window `json:"window"`
}

type window struct {
	Min   float32 `json:"min"`
	Max   float32 `json:"max"`
	Start float32 `json:"start"`
	End   float32 `json:"end"`
}

// writeMetadata describes the levels. whole spans all voxels, and shown the grey scale.
func writeMetadata(dir string, v Volume, levels []level, whole, shown span) error {
	unit, voxel := "", 1.0
	if v.Voxel > 0 {
		unit, voxel = "micrometer", v.Voxel*1e6
	}
	m := multiscale{Version: omeVersion, Name: v.Name, Type: "mean", Axes: []axis{{"z", "space", unit}, {"y", "space", unit}, {"x", "space", unit}}}
	m.Metadata.Description = "Each level is the mean of 2 x 2 x 2 voxels of the one before."
	for _, l := range levels {
		var scale, centre []float64
		for i, first := range (triple{v.First, 0, 0}) {
			bin := float64(l.bin[i])
			scale, centre = append(scale, rounded(bin*voxel)), append(centre, rounded((float64(first)+(bin-1)/2)*voxel))
		}
		m.Datasets = append(m.Datasets, dataset{filepath.Base(l.dir), []transform{{Type: "scale", Scale: scale}, {Type: "translation", Translation: centre}}})
		a := array{group: group{zarrFormat}, Shape: l.shape, Chunks: l.chunk, Type: "<f4", Order: "C", Separator: "/", Compressor: compressor{ID: "blosc", Name: "zstd", Level: 1, Shuffle: shuffled}}
		if err := writeJSON(filepath.Join(l.dir, ".zarray"), a); err != nil {
			return err
		}
	}
	// Viewers refuse a scale without width.
	if whole.low == whole.high {
		whole.high = 1
	}
	if shown.low == shown.high {
		shown = whole
	}
	grey := channel{Label: v.Name, Colour: "FFFFFF", Active: true, Window: window{whole.low, whole.high, shown.low, shown.high}}
	return cmp.Or(
		writeJSON(filepath.Join(dir, ".zattrs"), attributes{[]multiscale{m}, display{[]channel{grey}}}),
		writeJSON(filepath.Join(dir, ".zgroup"), group{zarrFormat}),
	)
}

// rounded keeps 100 nm from becoming 0.09999999999999999 µm.
func rounded(x float64) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64)
	return x
}

// writeJSON is given only ASCII, since zarr-python 2 reads nothing else.
func writeJSON[T group | array | attributes](path string, value T) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(file)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return cmp.Or(encoder.Encode(value), file.Close())
}
