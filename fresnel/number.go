package fresnel

// Number is the Fresnel number per pixel, Δx²/(λz), along a row (X) and along
// a column (Y). The two differ only in an astigmatic beam.
type Number struct{ X, Y float64 }

// Isotropic returns the Number that is f in both directions.
func Isotropic(f float64) Number { return Number{X: f, Y: f} }
