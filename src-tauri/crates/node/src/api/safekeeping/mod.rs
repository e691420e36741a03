calls! {}
