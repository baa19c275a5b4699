package operations;

public aspect Watch {
    before(int first, long second): call(void Main.take(..)) && args(first, second) { //@ +call +wide -make
        Main.called = first;                                                    //@ +call -wide
        Main.wide = second;                                                     //@ -call +wide
    }

    before(int second): call(Main.new(..)) && args(*, second) {                 //@ +make -call -get
        Main.made = second;                                                     //@ +make -get
    }

    after(int value): set(int Main.field) && args(value) {                      //@ +set -get -copy
        Main.written = value;                                                   //@ +set -get
    }

    after() returning(int value): get(int Main.field) {                         //@ +get -set -copy
        Main.read = value;                                                      //@ +get -copy
    }

    after(int value): execution(int Main.twice(int)) && args(value) {           //@ +enter
        Main.entered = value;                                                   //@ +enter
    }

    before(ArithmeticException failure): handler(*) && args(failure) && within(Main) { //@ +catch
        Main.caught = 1;                                                        //@ +catch
    }
}
