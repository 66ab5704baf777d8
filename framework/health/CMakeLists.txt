placer_add_part(health COLD PUBLIC placer_training)
