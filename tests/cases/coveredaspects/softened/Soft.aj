package softened;

public aspect Soft {
    declare soft: java.io.IOException: call(void Main.load(int));  //@ +outcome
}
