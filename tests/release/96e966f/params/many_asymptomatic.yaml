# Four infections in ten never show symptoms, instead of one in ten.
alpha: 0.4
