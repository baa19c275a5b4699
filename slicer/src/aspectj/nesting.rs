pub fn shadows() {}
