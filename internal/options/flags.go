package options

import (
	"github.com/spf13/pflag"

	"github.com/phaseret/phaseret/data"
	"github.com/phaseret/phaseret/internal/format/facility"
	"github.com/phaseret/phaseret/internal/format/units"
	"github.com/phaseret/phaseret/internal/input/geometry"
	"github.com/phaseret/phaseret/internal/options/help"
)

// AddFlags defines a flag for every option but the holograms.
func (o *Options) AddFlags(flags *pflag.FlagSet) {
	help.Geometry.Add(flags, func(flags *pflag.FlagSet) {
		AddGeometryFlags(flags, &o.Geometry)
		flags.BoolVar(&o.ParallelBeam, "parallel-beam", o.ParallelBeam, "ignore the source distance that an HDF5 scan records")
		flags.BoolVar(&o.Autofocus, "autofocus", o.Autofocus, "refine the Fresnel numbers from the data first")
		flags.BoolVar(&o.NoAlign, "no-align", o.NoAlign, "do not search for shifts between the distances")
	})
	help.Input.Add(flags, func(flags *pflag.FlagSet) {
		AddDatasetFlags(flags, &o.datasets)
		flags.Var(optional(&o.Frame, atLeast(0)), "frame", "use only the frame with this `index` in each input, counted from 0")
	})
	help.Detector.Add(flags, o.Detector.AddFlags)
	help.Specimen.Add(flags, func(flags *pflag.FlagSet) {
		flags.Var(Choice(&o.MaterialKind, materials), "material",
			"`kind` of specimen: phase (it does not absorb), single (one δ/β, fitted unless given), mixed (absorption as a second image), or auto for whichever scores best (default auto)")
	})
	help.Specimen.Add(flags, o.Material.AddFlags)
	help.Specimen.Add(flags, o.Prior.AddFlags)
	help.Solver.Add(flags, o.Solver.AddFlags)
	help.Output.Add(flags, func(flags *pflag.FlagSet) {
		flags.Var(Choice(&o.Format, formats), "format", "`name` of the images' format: npy, or tiff to write both")
	})
}

// AddDatasetFlags defines the flags for an HDF5 file of unknown layout.
func AddDatasetFlags(flags *pflag.FlagSet, d *facility.Datasets) {
	flags.StringVar(&d.Frames, "hdf5-frames", d.Frames, "`dataset` of the frames, in an HDF5 file of unknown layout")
	flags.StringVar(&d.Keys, "hdf5-keys", d.Keys, "`dataset` that marks each frame as a view (0), flat (1), dark (2) or invalid (3)")
	flags.StringVar(&d.Angles, "hdf5-angles", d.Angles, "`dataset` of the rotation angles")
}

// AddFlags defines the flags of the detector.
func (d *Detector) AddFlags(flags *pflag.FlagSet) {
	help.Input.Add(flags, func(flags *pflag.FlagSet) {
		flags.Var(paths(&d.Flat), "flat", "`images` of the empty beam: a file, folder or quoted pattern; once, or once per distance (default: an HDF5 scan's own)")
		flags.Var(paths(&d.FlatAfter), "flat-after", "`images` of the empty beam after the scan, given like --flat; each view's flat is interpolated")
		flags.Var(paths(&d.Dark), "dark", "`images` without beam, given like --flat")
		flags.BoolVar(&d.NoScanFlats, "no-scan-flats", d.NoScanFlats, "ignore an HDF5 scan's own flats")
		flags.BoolVar(&d.NoScanDarks, "no-scan-darks", d.NoScanDarks, "ignore an HDF5 scan's own darks")
	})
	flags.Var(Positive(&d.Gain), "gain", "camera `counts` per photon (default: from the flats)")
	flags.Var(Parsed(&d.BeamDrift, parseDrift), "beam-drift",
		"`share` by which the beam's level may differ from the flats', such as 0.01 or 1%; with δ/β it lets them fix the zero of the phase (default: from the flats)")
	flags.StringVar(&d.Mask, "mask", d.Mask, "`image` that is non-zero at bad pixels")
	flags.Var(Positive(&d.Saturation), "saturation", "camera `value` from which a pixel is saturated (default: from the file's type)")
	AddChannelFlag(flags, &d.Channel)
	flags.Var(Parsed(&d.ROI, parseRegion), "roi", "`region` to use, as TOP:BOTTOM,LEFT:RIGHT in detector pixels, like a NumPy slice")
	flags.Var(Parsed(&d.Bin, atLeast(1)), "bin", "sum squares of this many `pixels` a side; give the geometry without it")
	flags.Var(Parsed(&d.Blur, parseNumber), "blur", "standard deviation of the detector's blur, in detector `pixels`")
	flags.Var(optional(&d.NoiseBlur, parseNumber), "noise-blur",
		"the part of the blur that spreads the noise too, in detector `pixels`; 0 for none (default: from the flats)")
}

// AddFlags defines the flags of the prior knowledge.
func (p *Prior) AddFlags(flags *pflag.FlagSet) {
	flags.Var(Choice(&p.Sign, signs), "sign", "`sign` of the object's phase: "+Join(signs, ", ")+" (default: as δ/β and the bounds imply, else positive unless negative scores better)")
	flags.Var(optional(&p.MinPhase, parseNumber), "min-phase", "lower bound of the phase in `radians`, with the background at 0")
	flags.Var(optional(&p.MaxPhase, parseNumber), "max-phase", "upper bound of the phase in `radians`")
	flags.StringVar(&p.Support, "support", p.Support, "`image` that is non-zero where the object may be")
	flags.Var(Parsed(&p.EmptyBeam, parseEdges), "empty-beam",
		"`edges` of the frame that the specimen leaves free: auto, none, all, or some of top,bottom,left,right (default auto)")
}

// AddGeometryFlags defines the flags of the geometry.
func AddGeometryFlags(flags *pflag.FlagSet, g *geometry.Geometry) {
	flags.Var(list(&g.FresnelNumber, parsePositive), "fresnel-number",
		"Fresnel `numbers` per pixel, one per distance, in place of the energy and the lengths")
	flags.Var(Parsed(&g.Energy, units.ParseEnergy), "energy", "photon `energy`, such as 11keV")
	flags.Var(Parsed(&g.Wavelength, units.ParseLength), "wavelength", "wavelength as a `length`, such as 0.113nm, in place of --energy")
	flags.Var(list(&g.PixelSize, units.ParseLength), "pixel-size", "`length` of a detector pixel, such as 6.5um")
	flags.Var(list(&g.Distance, units.ParseLength), "distance", "`lengths` from sample to detector, such as 79mm or 79mm,95mm")
	flags.Var(list(&g.SourceDistance, units.ParseLength), "source-distance", "`lengths` from source to sample, for a cone beam")
	flags.Var(list(&g.FresnelNumberY, parsePositive), "fresnel-number-y", "vertical Fresnel `numbers`, where an astigmatic beam makes them differ")
}

// AddFlags defines the flags of the material.
func (m *Material) AddFlags(flags *pflag.FlagSet) {
	flags.Var(optional(&m.DeltaBeta, parseNumber), "delta-beta",
		"the `ratio` δ/β of a homogeneous object; negative if its phase is, 0 if it only absorbs")
	flags.Var(Parsed(&m.BetaDelta, parseNumber), "beta-delta", "the `ratio` β/δ, in place of --delta-beta")
}

// AddFlags defines the flags of the solver.
func (s *Solver) AddFlags(flags *pflag.FlagSet) {
	flags.Var(Choice(&s.Method, methods), "method", "`name` of the method: "+Join(methods, ", "))
	flags.Var(Choice(&s.Penalty, penalties), "penalty", "`name` of irnm's penalty: "+Join(penalties, ", "))
	flags.Var(Choice(&s.Light, lights), "light", "`kind` of illumination, beyond any flat: "+Join(lights, ", "))
	flags.Var(Choice(&s.FlatModel, flatModels), "flat-model",
		"`kind` of structure in the flats: intensity (the camera's), wave (the beam's), or auto for whichever fits better")
	flags.BoolVar(&s.Absorption, "absorption", s.Absorption, "recover the absorption as a second image, as --material mixed does")
	flags.Var(Positive(&s.Photons), "photons", "photon `count` per pixel in the empty beam (default: from the data)")
	flags.Var(Positive(&s.Weight), "weight", "regularisation `weight`; larger is smoother (default: from the geometry and δ/β; 1 for sobolev and ctf)")
	flags.IntVar(&s.Threads, "threads", s.Threads, "`number` of cores to use (default: all)")
}

// AddChannelFlag defines --channel.
func AddChannelFlag(flags *pflag.FlagSet, channel *data.Channel) {
	flags.Var(Choice(channel, []data.Channel{data.Red, data.Green, data.Blue}), "channel", "`colour` to read of colour images: red, green or blue")
}
