package sp80022

// rowModels describes each row's p-values for a good source.
func rowModels(params Params, rows []Row) []rowModel {
	models := make([]rowModel, len(rows))
	for i, row := range rows {
		m := idealRow()
		m.group = i
		if i > 0 && rows[i-1].Test == row.Test && row.Test != NonOverlappingTemplate {
			m.group = models[i-1].group
		}
		switch row.Test {
		case Runs:
			m.zeros = 6.4e-5
		case FFT:
			if !params.Corrected {
				m.rate, m.correctable = 0.012, true
			}
		case RandomExcursions, RandomExcursionsVariant:
			m.rate, m.tailPower = 0.012, 0.7
		}
		models[i] = m
	}
	return models
}
