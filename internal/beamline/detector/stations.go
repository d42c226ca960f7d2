package detector

import (
	"context"
	"slices"
	"sort"

	"github.com/phaseret/phaseret/data"
)

// A station is the flats that were taken at one point of a scan.
type station struct {
	// position is the number of views before it.
	position int
	// flats lists their indices among all flats.
	flats []int
	mean  data.Frame
	// noise is the mean's variance, in units of one flat's.
	noise float64
}

// stationsOf groups the flats in use. It returns nil unless there are several groups.
func stationsOf(used, positions []int) (stations []station) {
	if len(positions) == 0 {
		return nil
	}
	for _, i := range used {
		if n := len(stations); n == 0 || stations[n-1].position != positions[i] {
			stations = append(stations, station{position: positions[i]})
		}
		last := &stations[len(stations)-1]
		last.flats = append(last.flats, i)
	}
	if len(stations) < 2 {
		return nil
	}
	return stations
}

// averageStations gives each station a mean that is measured wherever the beam's is.
func (b *beam) averageStations(ctx context.Context, flats *series, stations []station) error {
	for k, s := range stations {
		own := *flats
		own.used = s.flats
		mean, err := own.average(ctx)
		if err != nil {
			return err
		}
		level := float32(meanOf(mean.Pix) / meanOf(b.mean.Pix))
		for i, m := range b.mean.Pix {
			// A zinger among few flats shows only against those of the other stations.
			if x := mean.Pix[i]; !(x > 0) || !measured(m) || measured(flats.ceiling[i]) {
				mean.Pix[i] = level * m
			}
		}
		stations[k].mean, stations[k].noise = mean.Frame, 1/float64(len(s.flats))
	}
	b.stations = stations
	return nil
}

// reference returns the mean of which the k-th flat in use is part, and of how many flats it is.
func (b *beam) reference(flats *series, k int) (mean data.Frame, count int) {
	for _, s := range b.stations {
		if slices.Contains(s.flats, flats.used[k]) {
			return s.mean, len(s.flats)
		}
	}
	return b.mean, len(flats.used)
}

// at returns the beam for a view, and the noise of its mean. Flats lie half a
// step before the next view, and beyond the last station the beam stays as it was.
func (b *beam) at(position int) (*beam, float64) {
	next := sort.Search(len(b.stations), func(k int) bool { return b.stations[k].position > position })
	before, after := b.stations[max(next-1, 0)], b.stations[min(next, len(b.stations)-1)]
	local := *b
	if local.mean = before.mean; before.position == after.position {
		return &local, before.noise
	}
	share := (float64(position-before.position) + 0.5) / float64(after.position-before.position)
	local.mean = data.NewFrame(b.mean.Rows, b.mean.Cols)
	for i, x := range before.mean.Pix {
		local.mean.Pix[i] = x + float32(share)*(after.mean.Pix[i]-x)
	}
	return &local, (1-share)*(1-share)*before.noise + share*share*after.noise
}

// A MeanFlat is the mean of the flats that were taken at one point of a scan.
type MeanFlat struct {
	// Frame must not be written to.
	data.Frame
	// Position is the number of views before it, and Noise its variance in units of one flat's.
	Position int
	Noise    float64
}

// MeanFlats returns those between which ApplyAt interpolates, or nil without flats.
func (c *Calibration) MeanFlats() (all []MeanFlat) {
	if c.beam == nil {
		return nil
	}
	for _, s := range c.beam.stations {
		all = append(all, MeanFlat{c.window.sumMeasured(s.mean, s.mean), s.position, s.noise})
	}
	if all == nil {
		return []MeanFlat{{Frame: c.window.sumMeasured(c.beam.mean, c.beam.mean), Noise: c.flatNoise}}
	}
	return all
}
