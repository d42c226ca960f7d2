package fresnel

import "fmt"

func (o *Operator) checkMade() {
	if o == nil || o.ops == nil {
		panic("fresnel: an Operator must come from NewOperator")
	}
}

func (o *Operator) checkData(data []float32) {
	if want, _ := o.Dims(); len(data) != want {
		panic(fmt.Sprintf("fresnel: a data vector has %d values, but Dims gives %d", len(data), want))
	}
}

func (o *Operator) checkLengths(unknown, data []float32) {
	o.checkData(data)
	if _, want := o.Dims(); len(unknown) != want {
		panic(fmt.Sprintf("fresnel: the unknown has %d values, but Dims gives %d, on a Grid of %d × %d", len(unknown), want, o.rows, o.cols))
	}
}

func (o *Operator) checkImage(image []float32) {
	if len(image) != o.setup.Rows*o.setup.Cols {
		panic(fmt.Sprintf("fresnel: an image has %d pixels, but the detector has %d × %d", len(image), o.setup.Rows, o.setup.Cols))
	}
}

func (o *Operator) checkDistance(distance int) {
	if distance < 0 || distance >= len(o.setup.Numbers) {
		panic(fmt.Sprintf("fresnel: no distance %d, only 0 to %d", distance, len(o.setup.Numbers)-1))
	}
}

func (o *Operator) checkBeams() {
	if o.beams != nil && len(o.beams) != len(o.setup.Numbers) {
		panic(fmt.Sprintf("fresnel: beams for %d of %d distances: call AddBeam once for each", len(o.beams), len(o.setup.Numbers)))
	}
}

func (o *Operator) checkLinearized() {
	if !o.linearized {
		panic("fresnel: there is no derivative yet: call Linearize first, and after any AddBeam")
	}
}
