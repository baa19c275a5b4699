package softcause;

public aspect Soft {
    declare soft : java.io.IOException : call(void Main.risky(..));
}
