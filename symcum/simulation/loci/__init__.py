"""A batch of finite populations, from one generation to the next."""
