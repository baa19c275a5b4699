pub struct WovenProgram;
