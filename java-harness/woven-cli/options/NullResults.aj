package options;

/** Like the aspect of AJANA's slowest subjects: around advice on every call that returns an object. */
public aspect NullResults {
    Object around(): call(Object+ *(..)) && within(org.apache.commons.cli..*) {
        Object result = proceed();
        if (result == null) {
            System.err.println("null from " + thisJoinPointStaticPart);
        }
        return result;
    }
}
