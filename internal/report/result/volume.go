package result

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"

	"github.com/phaseret/phaseret/beamline"
	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/fresnel"
	"github.com/phaseret/phaseret/holo"
	"github.com/phaseret/phaseret/internal/format/zarr"
	"github.com/phaseret/phaseret/internal/options"
	"github.com/phaseret/phaseret/tomo"
)

const (
	volumeName     = "volume.npy"
	volumeTIFFName = "volume.tif"
	volumeZarrName = "volume.ome.zarr/"
	shiftsName     = "shifts.csv"
	// volumeKind tells a volume's report from that of a view.
	volumeKind = "volume"
)

// A Volume is the result of a scan, as its folder holds it.
type Volume struct {
	Report  VolumeReport
	Options options.Options

	orders options.VolumeOrders
	table  [][]options.Displacement
	// slices has one frame for each row. A loaded volume has only its path.
	slices []data.Frame
	path   string
}

// A VolumeReport is the content of a volume's report.json. What is unknown or not finite is null.
type VolumeReport struct {
	FormatVersion int         `json:"format_version"`
	Kind          string      `json:"kind"`
	Version       string      `json:"phaseret_version"`
	Method        holo.Method `json:"method"`
	Converged     bool        `json:"converged"`
	Warnings      []string    `json:"warnings"`
	Quantity      Quantity    `json:"quantity"`
	// Shape is rows, y and x. FirstRow is the row of the views that the first slice lies in.
	Shape     [3]int   `json:"shape"`
	FirstRow  int      `json:"first_row"`
	VoxelSize *float64 `json:"voxel_size_m"`
	Period    *float64 `json:"period_px"`
	Axis      number   `json:"axis_column"`
	AxisGiven bool     `json:"axis_given"`
	Tilt      number   `json:"tilt_deg"`
	TiltGiven bool     `json:"tilt_given"`
	// Beam is what the flats were taken for. UnknownOffset says that a constant is missing from the voxels.
	Beam           holo.FlatModel         `json:"flat_model"`
	UnknownOffset  bool                   `json:"unknown_offset"`
	DeltaBeta      *float64               `json:"delta_beta"`
	FresnelNumbers []float64              `json:"fresnel_numbers"`
	Vertical       []float64              `json:"fresnel_numbers_y"`
	Focus          []float64              `json:"focus_factors"`
	Photons        number                 `json:"photons_per_pixel"`
	Weight         number                 `json:"weight"`
	Deviance       number                 `json:"deviance"`
	Views          int                    `json:"views"`
	Passes         int                    `json:"passes"`
	Seconds        float64                `json:"seconds"`
	Calibrations   []beamline.Calibration `json:"calibrations"`
	Shells         []Shell                `json:"fsc"`
	ViewFits       []ViewFit              `json:"view_fits"`
}

// A Shell is one point of the Fourier shell correlation.
type Shell struct {
	Frequency   float64 `json:"cycles_per_voxel"`
	Correlation number  `json:"correlation"`
}

// A ViewFit says how well the volume explains one view.
type ViewFit struct {
	View       int     `json:"view"`
	Angle      float64 `json:"angle_deg"`
	Deviance   number  `json:"deviance"`
	Unmeasured int     `json:"unmeasured_pixels"`
	// LeftOut is empty for a view in use.
	LeftOut tomo.Reason `json:"left_out,omitempty"`
	// Shifts has the specimen's at each distance. BeamDrift is nil unless the beam is a wave.
	Shifts    []Movement `json:"shifts_px"`
	BeamDrift *Movement  `json:"beam_drift_px,omitempty"`
}

// A Movement is in voxels to the right and down.
type Movement struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}

// A VolumeScan is what a saved volume records beside the tomo.Result.
type VolumeScan struct {
	Options  options.Options
	Orders   options.VolumeOrders
	FirstRow int
	// Positions and Unmeasured have one entry for each view that was read.
	Positions, Unmeasured []int
	// Table is the stage as --shifts takes it, for every view of the scan.
	Table [][]options.Displacement
	// Fresnel is per voxel, before the factors of Focus, which is nil without autofocus.
	Fresnel      []fresnel.Number
	Focus        []float64
	PixelSize    float64
	Calibrations []beamline.Calibration
	// Negative says that matter has a negative phase.
	Negative bool
	Warnings []string
	Seconds  float64
	Version  string
}

// NewVolume takes over the voxels of r, and scales them to their Quantity.
func NewVolume(r *tomo.Result, scan VolumeScan) (*Volume, error) {
	quantity, factor := QuantityOf(scan.PixelSize, wavelengthOf(scan.Options.Geometry), scan.Options.OnlyAbsorbs(), scan.Negative)
	for i, x := range r.Volume.Voxels {
		if r.Volume.Voxels[i] = x * float32(factor); !isFinite(float64(r.Volume.Voxels[i])) {
			return nil, errors.New("the volume is not finite: check the geometry and the flats on one view, with phaseret reconstruct --frame 0")
		}
	}
	v := &Volume{Options: scan.Options, orders: scan.Orders, table: scan.Table, Report: newVolumeReport(r, scan, quantity), slices: slicesOf(r.Volume)}
	return v, nil
}

func slicesOf(v tomo.Volume) (frames []data.Frame) {
	for pix := range slices.Chunk(v.Voxels, v.Side*v.Side) {
		frames = append(frames, data.Frame{Rows: v.Side, Cols: v.Side, Pix: pix})
	}
	return frames
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func newVolumeReport(r *tomo.Result, scan VolumeScan, quantity Quantity) VolumeReport {
	rep := VolumeReport{
		FormatVersion: formatVersion, Kind: volumeKind, Version: scan.Version, Method: scan.Options.Method, Converged: r.Converged, Quantity: quantity,
		Shape: [3]int{r.Volume.Rows, r.Volume.Side, r.Volume.Side}, FirstRow: scan.FirstRow, VoxelSize: nullIfZero(scan.PixelSize), Axis: number(r.Axis), AxisGiven: scan.Orders.Axis != nil,
		Tilt: number(r.Tilt), TiltGiven: scan.Orders.Tilt != nil, Beam: holo.FlatIntensity, UnknownOffset: r.UnknownOffset,
		Photons: number(r.Photons), Weight: number(r.Weight), Deviance: number(r.Deviance), Passes: r.Passes, Seconds: scan.Seconds,
		// Scripts loop over these, so they are lists even when empty.
		Warnings: append(append([]string{}, scan.Warnings...), r.Warnings...), Focus: append([]float64{}, scan.Focus...),
		Calibrations: append([]beamline.Calibration{}, scan.Calibrations...), Shells: []Shell{},
	}
	if isFinite(r.Period) {
		rep.Period = nullIfZero(r.Period)
	}
	if rep.DeltaBeta = scan.Options.DeltaBeta; rep.DeltaBeta == nil && isFinite(1/r.BetaDelta) {
		rep.DeltaBeta = new(1 / r.BetaDelta)
	}
	rep.FresnelNumbers, rep.Vertical = splitNumbers(scan.Fresnel)
	for k, factor := range scan.Focus {
		rep.FresnelNumbers[k] *= factor
		rep.Vertical[k] *= factor
	}
	for k, c := range r.Correlation {
		rep.Shells = append(rep.Shells, Shell{Frequency: (float64(k) + 0.5) / float64(2*len(r.Correlation)), Correlation: number(c)})
	}
	for i, view := range scan.Positions {
		fit := ViewFit{View: view, Angle: r.Angles[i], Deviance: number(r.ViewDeviances[i]), Unmeasured: scan.Unmeasured[i], LeftOut: r.LeftOut[i]}
		for _, shift := range r.Shifts[i] {
			fit.Shifts = append(fit.Shifts, Movement{shift.Across, shift.Down})
		}
		if r.BeamDrift != nil {
			rep.Beam, fit.BeamDrift = holo.FlatWave, &Movement{r.BeamDrift[i].Across, r.BeamDrift[i].Down}
		}
		if fit.LeftOut == "" {
			rep.Views++
		}
		rep.ViewFits = append(rep.ViewFits, fit)
	}
	return rep
}

// Voxel is the side of one in metres, or 0 if unknown.
func (r VolumeReport) Voxel() float64 {
	if r.VoxelSize == nil {
		return 0
	}
	return *r.VoxelSize
}

// VolumeIn returns the Folder for a volume in dir.
func VolumeIn(dir string, force bool) Folder {
	return Folder{Dir: dir, Force: force, Names: []string{volumeName, volumeTIFFName, volumeZarrName, shiftsName, figureName, settingsName, reportName}}
}

// Save writes a new volume to a folder made by VolumeIn. array writes
// the slices as NPY. figure writes the PNG, or is nil.
func (v *Volume) Save(ctx context.Context, folder Folder, array func(io.Writer, []data.Frame) error, figure func(io.Writer) error) error {
	files := []File{
		{Name: volumeName, Write: func(w io.Writer) error { return array(w, v.slices) }},
		{Name: settingsName, Write: func(w io.Writer) error { return v.Options.WriteVolumeTOML(w, v.orders) }},
		{Name: shiftsName, Write: func(w io.Writer) error { return options.WriteShifts(w, v.table) }},
		jsonFile(reportName, v.Report),
	}
	if v.orders.TIFF {
		files = append(files, File{Name: volumeTIFFName, Write: func(w io.Writer) error { return data.WriteTIFFVolume(w, v.slices, v.Report.Voxel()) }})
	}
	if v.orders.Zarr {
		files = append(files, File{Name: volumeZarrName, Fill: func(dir string) error { return v.writeZarr(ctx, dir) }})
	}
	if figure != nil {
		files = append(files, File{Name: figureName, Write: figure})
	}
	return folder.Write(ctx, files)
}

func (v *Volume) writeZarr(ctx context.Context, dir string) error {
	r := v.Report
	z := zarr.Volume{Name: string(r.Quantity), Rows: r.Shape[1], Cols: r.Shape[2], Voxel: r.Voxel(), First: r.FirstRow}
	for _, slice := range v.slices {
		z.Slices = append(z.Slices, slice.Pix)
	}
	return zarr.Write(ctx, dir, z, v.Options.Threads)
}

// HoldsVolume reports that dir has the report of a volume.
func HoldsVolume(dir string) bool {
	kind, _ := readFile(filepath.Join(dir, reportName), func(r io.Reader) (head struct{ Kind string }, err error) {
		err = json.NewDecoder(r).Decode(&head)
		return head, err
	})
	return kind.Kind == volumeKind
}

// LoadVolume reads what Save wrote in dir, but for the voxels.
func LoadVolume(dir string) (v *Volume, err error) {
	v = &Volume{path: filepath.Join(dir, volumeName)}
	if v.Report, err = readFile(filepath.Join(dir, reportName), readVolumeReport); err != nil {
		return nil, err
	}
	if v.Options, err = readFile(filepath.Join(dir, settingsName), options.ReadTOML); err != nil {
		return nil, err
	}
	return v, nil
}

func readVolumeReport(r io.Reader) (rep VolumeReport, err error) {
	switch err := json.NewDecoder(r).Decode(&rep); {
	case err != nil:
		return rep, err
	case rep.FormatVersion != formatVersion:
		return rep, fmt.Errorf("format_version is %d, but this phaseret reads only %d", rep.FormatVersion, formatVersion)
	case len(rep.ViewFits) == 0 || slices.Min(rep.Shape[:]) < 1:
		return rep, errors.New("is damaged: it lacks shape or view_fits")
	}
	return rep, nil
}

// EachSlice hands use the slice of each row in turn, which it must not change.
func (v *Volume) EachSlice(use func(row int, slice data.Frame)) error {
	if v.slices != nil {
		for row, slice := range v.slices {
			use(row, slice)
		}
		return nil
	}
	stack, err := data.Open(v.path)
	if err != nil {
		return err
	}
	defer func() { _ = stack.Close() }()
	for row := range v.Report.Shape[0] {
		slice, err := stack.Frame(min(row, stack.Len()-1))
		if err != nil {
			return err
		}
		if [3]int{stack.Len(), slice.Rows, slice.Cols} != v.Report.Shape {
			return fmt.Errorf("%s has not the shape that %s states, so they are not from one run", v.path, reportName)
		}
		use(row, slice)
	}
	return nil
}
