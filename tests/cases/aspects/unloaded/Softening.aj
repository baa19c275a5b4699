package unloaded;

import java.io.IOException;

aspect Softening {
    declare soft: IOException: Places.parsing();                                //@ +soft -fine -whole -passed
    declare soft: IOException: execution(void Main.flush(int));                 //@ +whole -soft -passed
    declare soft: Exception: call(void Main.reject());                          //@ -passed -soft -whole
}

class Places {
    pointcut parsing(): call(int Main.parse(int));                              //@ +soft -fine -named
    pointcut marking(): call(void Main.mark(int));                              //@ +named -soft
}

aspect Marking {
    before(int value): Places.marking() && args(value) {                        //@ +named
        Main.seen = value;                                                      //@ +named
    }
}
