package options

import (
	"fmt"
	"image"
	"regexp"
	"strconv"
	"strings"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/words"
)

// Detector describes the camera and the part of it to use. Pixels are the
// detector's own, before binning.
type Detector struct {
	// Flat and Dark hold files, folders or patterns: one per distance, or any
	// other number for all distances to share.
	Flat []string `toml:"flat,omitempty"`
	// FlatAfter is given like Flat, and was taken after the last view.
	FlatAfter []string `toml:"flat_after,omitempty"`
	Dark      []string `toml:"dark,omitempty"`
	// NoScanFlats and NoScanDarks ignore those that a scan's own file holds.
	NoScanFlats bool `toml:"no_scan_flats,omitempty"`
	NoScanDarks bool `toml:"no_scan_darks,omitempty"`
	// BeamDrift is the share by which the beam may differ from the flats.
	BeamDrift  float64 `toml:"beam_drift,omitempty"`
	Gain       float64 `toml:"gain,omitempty"`
	Mask       string  `toml:"mask,omitempty"`
	Saturation float64 `toml:"saturation,omitempty"`
	ROI        Region  `toml:"roi,omitempty"`
	Bin        int     `toml:"bin,omitempty"`
	Blur       float64 `toml:"blur,omitempty"`
	// NoiseBlur is nil if the flats are to tell, and 0 for white noise.
	NoiseBlur *float64 `toml:"noise_blur,omitempty"`
	// Channel is read of colour images.
	Channel data.Channel `toml:"channel,omitempty"`
	// SmoothFlats is set by the command, not by the user.
	SmoothFlats bool `toml:"-"`
}

// Binning returns the side of the squares that are summed, which is 1 or more.
func (d Detector) Binning() int { return max(d.Bin, 1) }

func (d Detector) camera() beamline.Camera {
	return beamline.Camera{
		Gain: d.Gain, Saturation: d.Saturation, Blur: d.Blur, NoiseBlur: d.NoiseBlur, Bin: d.Bin, Channel: d.Channel, SmoothFlats: d.SmoothFlats,
		Region: image.Rectangle{Min: image.Pt(d.ROI.Left, d.ROI.Top), Max: image.Pt(d.ROI.Right, d.ROI.Bottom)},
	}
}

// parseDrift takes a share, or a percentage with its sign.
func parseDrift(text string) (float64, error) {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	share, err := parseNumber(number)
	if percent {
		share /= 100
	}
	if err != nil || !(share > 0 && share < 1) {
		return 0, fmt.Errorf("%q must be a share above 0 and below 1, such as 0.01 or 1%%", text)
	}
	return share, nil
}

func (d Detector) checkDrift() error {
	if !(d.BeamDrift >= 0 && d.BeamDrift < 1) {
		return fmt.Errorf("--beam-drift is %g, but must be a share above 0 and below 1, such as 0.01", d.BeamDrift)
	}
	return nil
}

// Region is the rows from Top up to Bottom and the columns from Left up to
// Right, without the last. A Bottom or Right of 0 is the edge of the frame.
type Region struct{ Top, Bottom, Left, Right int }

var regionPattern = regexp.MustCompile(`^\[?(\d{0,9}):(\d{0,9}),(\d{0,9}):(\d{0,9})\]?$`)

func parseRegion(text string) (Region, error) {
	parts := regionPattern.FindStringSubmatch(strings.Join(strings.Fields(text), ""))
	if parts == nil {
		return Region{}, fmt.Errorf("%q is not TOP:BOTTOM,LEFT:RIGHT, such as 100:612,0:512 for 512 rows from row 100 and the first 512 columns", text)
	}
	var edges [4]int
	for i, digits := range parts[1:] {
		edges[i], _ = strconv.Atoi(digits) // An empty one is 0.
		if i%2 == 1 && digits != "" && edges[i] <= edges[i-1] {
			return Region{}, fmt.Errorf("%q is empty: each range must end after its start", text)
		}
	}
	return Region{Top: edges[0], Bottom: edges[1], Left: edges[2], Right: edges[3]}, nil
}

func (r Region) String() string {
	return words.Span(r.Top, r.Bottom) + "," + words.Span(r.Left, r.Right)
}

// MarshalText implements encoding.TextMarshaler.
func (r Region) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (r *Region) UnmarshalText(text []byte) (err error) {
	*r, err = parseRegion(string(text))
	return err
}
