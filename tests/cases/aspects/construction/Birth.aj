package construction;

public aspect Birth {
    before(int width): preinitialization(Box.new(int, int)) && args(width, *) { //@ +pre -init -area
        Main.early = width;                                                     //@ +pre -area
    }

    after(int depth) returning: initialization(Box.new(int, int)) && args(*, depth) { //@ +init -pre -area -exec
        Main.initialised = depth;                                               //@ +init
    }

    before(): initialization(Stackable.new()) {                                 //@ +mark -init
        Main.marked = 1;                                                        //@ +mark
    }

    after(Box box): execution(Box.new(int, int)) && this(box) {                 //@ +exec -init -area
        Main.executed = box.depth;                                              //@ +exec
    }

    after(): staticinitialization(Box) {                                        //@ +load -area
        Main.loaded = Box.limit;                                                //@ +load
    }

    void around(int side): execution(Crate.new(int)) && args(side) {            //@ +crate
        proceed(side + 1);                                                      //@ +crate
    }

    void around(): staticinitialization(Table) {                                //@ +table
        proceed();                                                              //@ +table
    }
}
