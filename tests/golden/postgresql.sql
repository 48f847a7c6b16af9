--
-- PostgreSQL database dump
--

\restrict We3x4UzCDRIQHou1AvBvAFt8g2rJ6HcqWGeKiRLUYN84vSFG9V6uYVBMlUJDxnd

-- Dumped from database version 15.20 (Debian 15.20-0+deb12u1)
-- Dumped by pg_dump version 15.20 (Debian 15.20-0+deb12u1)

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

--
-- Name: ztext; Type: EXTENSION; Schema: -; Owner: -
--

CREATE EXTENSION IF NOT EXISTS ztext WITH SCHEMA public;


--
-- Name: EXTENSION ztext; Type: COMMENT; Schema: -; Owner: -
--

COMMENT ON EXTENSION ztext IS 'compressed text columns that sort, join and index without decoding';


--
-- Name: ztext_815ac10b868d6db8; Type: SHELL TYPE; Schema: public; Owner: -
--

CREATE TYPE public.ztext_815ac10b868d6db8;


--
-- Name: ztext_815ac10b868d6db8_in(cstring, oid, integer); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_in(cstring, oid, integer) RETURNS public.ztext_815ac10b868d6db8
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_in';


--
-- Name: ztext_815ac10b868d6db8_model(internal); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_model(internal) RETURNS boolean
    LANGUAGE c STRICT
    SET "ztext.model" TO '5a54584d01010000003d5a68ba5d2e1739d4be5ed0750003b36366c2cd8d9b0d9b1d76ccd8c09b1ccd836674d86ccef5c0ee3ad01bd38db16b0336366c366c6cd8366c6c6dc06cd8d9b1b3391b361b366c1b3636366c1b366c6cda006db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db645b35531245ace45ace45ace45acec8be8372b1da2d376b2cbe6530994d25eccc620c51880cb6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6d0608000000000043836aa4aa3625cd8f427c88206c8200000017a0cecd81061c9837e94187320ace1838e8d4ab680000010800000000020c2000004420c40000001140000000001d9b1b361b36366e06cd8d9b0d9b1b360d9b1b361b36366c1b36366c366c6666c1b36366c366c6cd80366c6cd86cd8d9cd8d9b0d9b1d86cb361b39686cd8d9d0036db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6d06100000000000000006c8506100041840004e934a659c30400010a0c200000000000000000884188000000228000000001b6599c35ad585b3619d9ac0bb1b1e2b98f0b3596cccda312316db6db672316db6db391a36db3918b6db5339183536db6ce462db6d4d9e60db6db6ce460d6db6d9c8c1b6db6d918b3a0ca9546c4b9b1e84f90b72a8d897363d09eb92e6c7a13d76551b12e6a7a6d45897363d09f211e551b12e6a7c8549546c4b9b1e84fc13ea25cd8f427c848a92a8d897363d09f225003b36366c366c6cd8366c6cd86cd8d9ad4036db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6da0c2000000000000000001d9b1b361b36366c1b36366c366c6cd6a01b6db6db6db6db6db6db6db6db6db6db6db6db6db6db6db6d062000000000000000001b3656c4ee0e5c6d8ace6ad18cc1b6db6db414b54b9076248c5b682e6db9720ec4919b536da0a99db6da0a9a9a0d49546c4b9b1e84f912a920c1ab2a8d849a531068d7b08f427c84c4b9b1e84fb54986081d639b58ad9a1c78ed16cc5b6470cedb6cdb6d91bb3b6db413cb59a22d67645aced0655bb9767a6c7c13e42a4aa3625d04d8f427c86641bf4a6418767080e6c78ec6cc8f19cda2d98b646acedb6d9b6db6db6d04f2d67645acf2d6796b3b41956ee4d5d9b1f04f90a92a8d897363d09f219a749837d0cb3840758db0ed89d59596d16919b6e6676d9b6c8b59e5acedb22d676d04f2d6688b8f2d6796b3b418772ea3e09f2152541e287625cd8f05427c86641432ce10359b363647387876d16cc56db3a88e8edb6db6d04f2d6722d9aac4916b3b22d6834391720ed061dd9b1ca906551b12e6c7a13e4334e930d06fd299061d98386081b8ec1bab30db0eda2d98b6cea6d9171c8b66873b645aceda09e5acf2d6796b3cb59e5aced0655bb90d52551b0970d363c1509f21990d7d0cb3840771acd86756478ed1691936d29b6c8b59e5acedb22d676d04f2d6688b59d916b3b41876ee5d2a4a83c50ec4b9b1e0a84f90cc837e94c830ece101b5acd8e61b593b45b316db6d66db6db6db413cb59e5acf2d67645aced0655bb9766c786a92a8d897363d09f21990d7e94c830ece101d8f1b62761b66745a468d6cea6c8b8f2d676d916b3b682796b3cb59e5acd4b59e5ad0735d4f86a92a8a1d897363c1509f21990d7d0dd403e5d659a0f365b45a464da467536db6db682796b3b22d6796b3cb59da0c3b7713ca92a8d897363d09f219a749837d0cb38431d58d5987365b45ad4db22d676d916b3b682796b3445acf2d6796b3b4186a92a8c187625cd8f05427c86641be8659c2036c759b1b35a2d98b6db232675336db6db6da0b1a0cab772ecd8f45c642a4aa3625cd8f427c861059b34e38ce6d183645c796b3b6c8b59db414916b3cb59e5aced06a4aa287625cd8f05427c841be8659c20dc55ac9c6da31265676472cedb6da09db6d91720ed0655955af212e6c7a13e42749a532ce183681b595b1b35a2d98b6db999db3a9b6db6db41956ee5d871f04f2a4aa3625cd8f427c801ecd8b669b46047476db6db68276db262391720ed46a419546c4b9b1e84f9106749a532cc1c306881ee8ce96d18919b416b3b6db6d056d91720ed065584e55af2e6c7a13ed4cb386081d9b19cd68c08e8edb6db6d04edb6d62a419546c4b9b1e84f9106749a532cd818ec6cad68b5a9b6db6db413b48d061aa4aa3625cd8f427c84e6106cb58d745ad4d916b3cb59db645ad061aa4a83c50ec4b9b1e081b38e6b468db6da09db6db4197363d09f213a4d29967081db355a306db6db6470cea352551b12e6c7a13e44f03acc75a306db6db6466ceb152551b12e6c7a13e45800f6ccda30230676db6db69752a2551b12e6c7a13e401b69d5a76b4d96ef2f9891ab4164b67024e470d9db3a0ca9a92ab3e42bcbac0b9ccda319b33b6db6c8d5a1c7956ee5d9b1f04f91340e766d1836db6db6a152551b12e6c7a13e403ad368b662db6db6741956ee5d9b1f04f86199d3a65bc586db70b65965d6eb2dd25f41682168f6ee765622b4b43d96bcb441f4cf041f55a5199cbe62466ceda54151d6a55855af1ad460e69b4cb61b958ed13fb8cf65f316c8d59d220b0e832aad79ae96ba03ad5a69b5da65f43b0d98b0f532f98b2669720ec4b4169d07dcaab068d7b5c838eb464db6db43b772ecd8f82786b569aed32fa1d86cdc3d4cbe62c9919da0b4e832aacc57b5c835ab4cb61b958ed13fb8cf65f316c8d19d67419556bcb5ae80f1da2db2de2c36db85b2cb2eb1dbedb2fa0b418b6db41d9df7c1f90780c6da63b25ba6f2ebb5dad6c662842d16fb84bae37abc30925deef2eb55aae32d6b5b60b4c1c41d569a6e965b6dce5f316da0c59d6a555af4eca098eb4e563b45a6ed6597cca61329a4bea33397b338a6310628c420c68346a55b41cd68b6cb78b0db6e16cb2cbadf7226797d8da3dada0c1f16b276ca1cb69ce5f316db67419556bcb9b4c1bad32d86e563b44fee33d97cc49859db3a0ca9cab5fa01f5a69b5da65f43b0d9b87a997cc48e19db3a0ca9eab5f903768cda9b687711f04f0e6d30b6db5a9d2694cb21d69a6d965afddad365bbcbe62db3b0caab5eb4135a37682c6b541306d1a3687766969d6e765b94bee172b7d9ad36cb2d7dad5e8274c761ba586d96fb3dd6cb2f6b5acb4c374b0db2df67bad965f69ba596db7397b52a65a61ba586d96fb3dd6cb2fb4dd2cb6d6a5b8b4e52fb85cadf66b4db2cb5fbb5a6cb7797b59ad04eb0f532f23161830569cecb7297dc2e56fb3341e6d0bfdaf7'
    AS '$libdir/ztext', 'ztext_type_model';


--
-- Name: ztext_815ac10b868d6db8_out(public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_out(public.ztext_815ac10b868d6db8) RETURNS cstring
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_out';


--
-- Name: ztext_815ac10b868d6db8_recv(internal, oid, integer); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_recv(internal, oid, integer) RETURNS public.ztext_815ac10b868d6db8
    LANGUAGE c STABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_recv';


--
-- Name: ztext_815ac10b868d6db8_send(public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_send(public.ztext_815ac10b868d6db8) RETURNS bytea
    LANGUAGE c STABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_send';


--
-- Name: ztext_815ac10b868d6db8; Type: TYPE; Schema: public; Owner: -
--

CREATE TYPE public.ztext_815ac10b868d6db8 (
    INTERNALLENGTH = variable,
    INPUT = public.ztext_815ac10b868d6db8_in,
    OUTPUT = public.ztext_815ac10b868d6db8_out,
    RECEIVE = public.ztext_815ac10b868d6db8_recv,
    SEND = public.ztext_815ac10b868d6db8_send,
    TYPMOD_IN = varchartypmodin,
    TYPMOD_OUT = varchartypmodout,
    ANALYZE = public.ztext_815ac10b868d6db8_model,
    CATEGORY = 'S',
    ALIGNMENT = int4,
    STORAGE = extended
);


--
-- Name: ztext_815ac10b868d6db8_ge(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ge(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_ge';


--
-- Name: >=; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.>= (
    FUNCTION = public.ztext_815ac10b868d6db8_ge,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.<=),
    NEGATOR = OPERATOR(public.<),
    RESTRICT = scalargesel,
    JOIN = scalargejoinsel
);


--
-- Name: link; Type: DOMAIN; Schema: public; Owner: -
--

CREATE DOMAIN public.link AS public.ztext_815ac10b868d6db8 DEFAULT 'https://'::public.ztext_815ac10b868d6db8
	CONSTRAINT link_check CHECK ((VALUE OPERATOR(public.>=) 'http'::public.ztext_815ac10b868d6db8));


--
-- Name: ztext_815ac10b868d6db8_encode(text, integer, boolean); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_encode(text, integer, boolean) RETURNS public.ztext_815ac10b868d6db8
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_encode';


--
-- Name: ztext_815ac10b868d6db8_assign(boolean); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_assign(boolean) RETURNS public.ztext_815ac10b868d6db8
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN public.ztext_815ac10b868d6db8_encode(($1)::text, '-1'::integer, false);


--
-- Name: CAST (boolean AS public.ztext_815ac10b868d6db8); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (boolean AS public.ztext_815ac10b868d6db8) WITH FUNCTION public.ztext_815ac10b868d6db8_assign(boolean) AS ASSIGNMENT;


--
-- Name: ztext_815ac10b868d6db8_assign(character); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_assign(character) RETURNS public.ztext_815ac10b868d6db8
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN public.ztext_815ac10b868d6db8_encode(($1)::text, '-1'::integer, false);


--
-- Name: CAST (character AS public.ztext_815ac10b868d6db8); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (character AS public.ztext_815ac10b868d6db8) WITH FUNCTION public.ztext_815ac10b868d6db8_assign(character) AS ASSIGNMENT;


--
-- Name: ztext_815ac10b868d6db8_assign(inet); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_assign(inet) RETURNS public.ztext_815ac10b868d6db8
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN public.ztext_815ac10b868d6db8_encode(($1)::text, '-1'::integer, false);


--
-- Name: CAST (cidr AS public.ztext_815ac10b868d6db8); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (cidr AS public.ztext_815ac10b868d6db8) WITH FUNCTION public.ztext_815ac10b868d6db8_assign(inet) AS ASSIGNMENT;


--
-- Name: CAST (inet AS public.ztext_815ac10b868d6db8); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (inet AS public.ztext_815ac10b868d6db8) WITH FUNCTION public.ztext_815ac10b868d6db8_assign(inet) AS ASSIGNMENT;


--
-- Name: CAST (text AS public.ztext_815ac10b868d6db8); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (text AS public.ztext_815ac10b868d6db8) WITH FUNCTION public.ztext_815ac10b868d6db8_encode(text, integer, boolean) AS ASSIGNMENT;


--
-- Name: CAST (character varying AS public.ztext_815ac10b868d6db8); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (character varying AS public.ztext_815ac10b868d6db8) WITH FUNCTION public.ztext_815ac10b868d6db8_encode(text, integer, boolean) AS ASSIGNMENT;


--
-- Name: CAST (public.ztext AS public.ztext_815ac10b868d6db8); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (public.ztext AS public.ztext_815ac10b868d6db8) WITH INOUT AS IMPLICIT;


--
-- Name: ztext_815ac10b868d6db8_decode(public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_decode(public.ztext_815ac10b868d6db8) RETURNS text
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_decode';


--
-- Name: CAST (public.ztext_815ac10b868d6db8 AS text); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (public.ztext_815ac10b868d6db8 AS text) WITH FUNCTION public.ztext_815ac10b868d6db8_decode(public.ztext_815ac10b868d6db8) AS IMPLICIT;


--
-- Name: CAST (public.ztext_815ac10b868d6db8 AS character varying); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (public.ztext_815ac10b868d6db8 AS character varying) WITH FUNCTION public.ztext_815ac10b868d6db8_decode(public.ztext_815ac10b868d6db8) AS IMPLICIT;


--
-- Name: CAST (public.ztext_815ac10b868d6db8 AS public.ztext); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (public.ztext_815ac10b868d6db8 AS public.ztext) WITH INOUT AS IMPLICIT;


--
-- Name: ztext_815ac10b868d6db8_limit(public.ztext_815ac10b868d6db8, integer, boolean); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_limit(public.ztext_815ac10b868d6db8, integer, boolean) RETURNS public.ztext_815ac10b868d6db8
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_limit';


--
-- Name: CAST (public.ztext_815ac10b868d6db8 AS public.ztext_815ac10b868d6db8); Type: CAST; Schema: -; Owner: -
--

CREATE CAST (public.ztext_815ac10b868d6db8 AS public.ztext_815ac10b868d6db8) WITH FUNCTION public.ztext_815ac10b868d6db8_limit(public.ztext_815ac10b868d6db8, integer, boolean) AS IMPLICIT;


--
-- Name: ztext_815ac10b868d6db8_bound(text, boolean, boolean); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_bound(text, boolean, boolean) RETURNS public.ztext_815ac10b868d6db8
    LANGUAGE c STABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_bound';


--
-- Name: ztext_815ac10b868d6db8_cmp(text, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_cmp(text, public.ztext_815ac10b868d6db8) RETURNS integer
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: ztext_815ac10b868d6db8_cmp(public.ztext_815ac10b868d6db8, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_cmp(public.ztext_815ac10b868d6db8, text) RETURNS integer
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: ztext_815ac10b868d6db8_cmp(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_cmp(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) RETURNS integer
    LANGUAGE c IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_cmp';


--
-- Name: ztext_815ac10b868d6db8_eq(text, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_eq(text, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: =; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.= (
    FUNCTION = public.ztext_815ac10b868d6db8_eq,
    LEFTARG = text,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.=),
    NEGATOR = OPERATOR(public.<>),
    HASHES,
    RESTRICT = eqsel,
    JOIN = eqjoinsel
);


--
-- Name: ztext_815ac10b868d6db8_eq(name, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_eq(name, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (($1)::text OPERATOR(public.=) $2);


--
-- Name: ztext_815ac10b868d6db8_eq(public.ztext, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_eq(public.ztext, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ($1 OPERATOR(public.=) public.ztext_815ac10b868d6db8_decode($2));


--
-- Name: ztext_815ac10b868d6db8_eq(public.ztext_815ac10b868d6db8, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_eq(public.ztext_815ac10b868d6db8, text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: =; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.= (
    FUNCTION = public.ztext_815ac10b868d6db8_eq,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = text,
    COMMUTATOR = OPERATOR(public.=),
    NEGATOR = OPERATOR(public.<>),
    HASHES,
    RESTRICT = eqsel,
    JOIN = eqjoinsel
);


--
-- Name: ztext_815ac10b868d6db8_eq(public.ztext_815ac10b868d6db8, name); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_eq(public.ztext_815ac10b868d6db8, name) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ($1 OPERATOR(public.=) ($2)::text);


--
-- Name: ztext_815ac10b868d6db8_eq(public.ztext_815ac10b868d6db8, public.ztext); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_eq(public.ztext_815ac10b868d6db8, public.ztext) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ($1 OPERATOR(public.=) ztext_internal.ztext_builtin_decode($2));


--
-- Name: ztext_815ac10b868d6db8_eq(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_eq(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_eq';


--
-- Name: ztext_815ac10b868d6db8_fault(public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_fault(public.ztext_815ac10b868d6db8) RETURNS text
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_fault';


--
-- Name: ztext_815ac10b868d6db8_ge(text, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ge(text, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: >=; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.>= (
    FUNCTION = public.ztext_815ac10b868d6db8_ge,
    LEFTARG = text,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.<=),
    NEGATOR = OPERATOR(public.<),
    RESTRICT = scalargesel,
    JOIN = scalargejoinsel
);


--
-- Name: ztext_815ac10b868d6db8_ge(name, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ge(name, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (($1)::text OPERATOR(public.>=) $2);


--
-- Name: ztext_815ac10b868d6db8_ge(public.ztext_815ac10b868d6db8, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ge(public.ztext_815ac10b868d6db8, text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: >=; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.>= (
    FUNCTION = public.ztext_815ac10b868d6db8_ge,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = text,
    COMMUTATOR = OPERATOR(public.<=),
    NEGATOR = OPERATOR(public.<),
    RESTRICT = scalargesel,
    JOIN = scalargejoinsel
);


--
-- Name: ztext_815ac10b868d6db8_ge(public.ztext_815ac10b868d6db8, name); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ge(public.ztext_815ac10b868d6db8, name) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ($1 OPERATOR(public.>=) ($2)::text);


--
-- Name: ztext_815ac10b868d6db8_gt(text, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_gt(text, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: >; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.> (
    FUNCTION = public.ztext_815ac10b868d6db8_gt,
    LEFTARG = text,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.<),
    NEGATOR = OPERATOR(public.<=),
    RESTRICT = scalargtsel,
    JOIN = scalargtjoinsel
);


--
-- Name: ztext_815ac10b868d6db8_gt(name, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_gt(name, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (($1)::text OPERATOR(public.>) $2);


--
-- Name: ztext_815ac10b868d6db8_gt(public.ztext_815ac10b868d6db8, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_gt(public.ztext_815ac10b868d6db8, text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: >; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.> (
    FUNCTION = public.ztext_815ac10b868d6db8_gt,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = text,
    COMMUTATOR = OPERATOR(public.<),
    NEGATOR = OPERATOR(public.<=),
    RESTRICT = scalargtsel,
    JOIN = scalargtjoinsel
);


--
-- Name: ztext_815ac10b868d6db8_gt(public.ztext_815ac10b868d6db8, name); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_gt(public.ztext_815ac10b868d6db8, name) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ($1 OPERATOR(public.>) ($2)::text);


--
-- Name: ztext_815ac10b868d6db8_gt(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_gt(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_gt';


--
-- Name: ztext_815ac10b868d6db8_hash(text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_hash(text) RETURNS integer
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_hash';


--
-- Name: ztext_815ac10b868d6db8_hash(public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_hash(public.ztext_815ac10b868d6db8) RETURNS integer
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_hash';


--
-- Name: ztext_815ac10b868d6db8_hash(text, bigint); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_hash(text, bigint) RETURNS bigint
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_hash';


--
-- Name: ztext_815ac10b868d6db8_hash(public.ztext_815ac10b868d6db8, bigint); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_hash(public.ztext_815ac10b868d6db8, bigint) RETURNS bigint
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_hash';


--
-- Name: ztext_815ac10b868d6db8_larger(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_larger(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) RETURNS public.ztext_815ac10b868d6db8
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_larger';


--
-- Name: ztext_815ac10b868d6db8_le(text, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_le(text, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: <=; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<= (
    FUNCTION = public.ztext_815ac10b868d6db8_le,
    LEFTARG = text,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.>=),
    NEGATOR = OPERATOR(public.>),
    RESTRICT = scalarlesel,
    JOIN = scalarlejoinsel
);


--
-- Name: ztext_815ac10b868d6db8_le(name, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_le(name, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (($1)::text OPERATOR(public.<=) $2);


--
-- Name: ztext_815ac10b868d6db8_le(public.ztext_815ac10b868d6db8, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_le(public.ztext_815ac10b868d6db8, text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: <=; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<= (
    FUNCTION = public.ztext_815ac10b868d6db8_le,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = text,
    COMMUTATOR = OPERATOR(public.>=),
    NEGATOR = OPERATOR(public.>),
    RESTRICT = scalarlesel,
    JOIN = scalarlejoinsel
);


--
-- Name: ztext_815ac10b868d6db8_le(public.ztext_815ac10b868d6db8, name); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_le(public.ztext_815ac10b868d6db8, name) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ($1 OPERATOR(public.<=) ($2)::text);


--
-- Name: ztext_815ac10b868d6db8_le(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_le(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_le';


--
-- Name: ztext_815ac10b868d6db8_like(public.ztext_815ac10b868d6db8, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_like(public.ztext_815ac10b868d6db8, text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_like';


--
-- Name: ztext_815ac10b868d6db8_lt(text, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_lt(text, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: <; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.< (
    FUNCTION = public.ztext_815ac10b868d6db8_lt,
    LEFTARG = text,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.>),
    NEGATOR = OPERATOR(public.>=),
    RESTRICT = scalarltsel,
    JOIN = scalarltjoinsel
);


--
-- Name: ztext_815ac10b868d6db8_lt(name, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_lt(name, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (($1)::text OPERATOR(public.<) $2);


--
-- Name: ztext_815ac10b868d6db8_lt(public.ztext_815ac10b868d6db8, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_lt(public.ztext_815ac10b868d6db8, text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: <; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.< (
    FUNCTION = public.ztext_815ac10b868d6db8_lt,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = text,
    COMMUTATOR = OPERATOR(public.>),
    NEGATOR = OPERATOR(public.>=),
    RESTRICT = scalarltsel,
    JOIN = scalarltjoinsel
);


--
-- Name: ztext_815ac10b868d6db8_lt(public.ztext_815ac10b868d6db8, name); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_lt(public.ztext_815ac10b868d6db8, name) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ($1 OPERATOR(public.<) ($2)::text);


--
-- Name: ztext_815ac10b868d6db8_lt(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_lt(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_lt';


--
-- Name: ztext_815ac10b868d6db8_ne(text, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ne(text, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: <>; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<> (
    FUNCTION = public.ztext_815ac10b868d6db8_ne,
    LEFTARG = text,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.<>),
    NEGATOR = OPERATOR(public.=),
    RESTRICT = neqsel,
    JOIN = neqjoinsel
);


--
-- Name: ztext_815ac10b868d6db8_ne(name, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ne(name, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (($1)::text OPERATOR(public.<>) $2);


--
-- Name: ztext_815ac10b868d6db8_ne(public.ztext, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ne(public.ztext, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ($1 OPERATOR(public.<>) public.ztext_815ac10b868d6db8_decode($2));


--
-- Name: ztext_815ac10b868d6db8_ne(public.ztext_815ac10b868d6db8, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ne(public.ztext_815ac10b868d6db8, text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_compare';


--
-- Name: <>; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<> (
    FUNCTION = public.ztext_815ac10b868d6db8_ne,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = text,
    COMMUTATOR = OPERATOR(public.<>),
    NEGATOR = OPERATOR(public.=),
    RESTRICT = neqsel,
    JOIN = neqjoinsel
);


--
-- Name: ztext_815ac10b868d6db8_ne(public.ztext_815ac10b868d6db8, name); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ne(public.ztext_815ac10b868d6db8, name) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ($1 OPERATOR(public.<>) ($2)::text);


--
-- Name: ztext_815ac10b868d6db8_ne(public.ztext_815ac10b868d6db8, public.ztext); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ne(public.ztext_815ac10b868d6db8, public.ztext) RETURNS boolean
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN ($1 OPERATOR(public.<>) ztext_internal.ztext_builtin_decode($2));


--
-- Name: ztext_815ac10b868d6db8_ne(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_ne(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_ne';


--
-- Name: ztext_815ac10b868d6db8_smaller(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_smaller(public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) RETURNS public.ztext_815ac10b868d6db8
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_smaller';


--
-- Name: ztext_815ac10b868d6db8_sort(internal); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_sort(internal) RETURNS void
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_code_sort';


--
-- Name: ztext_815ac10b868d6db8_starts(public.ztext_815ac10b868d6db8, text); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.ztext_815ac10b868d6db8_starts(public.ztext_815ac10b868d6db8, text) RETURNS boolean
    LANGUAGE c IMMUTABLE STRICT SUPPORT ztext_internal.support PARALLEL SAFE
    AS '$libdir/ztext', 'ztext_type_starts';


--
-- Name: >; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.> (
    FUNCTION = public.ztext_815ac10b868d6db8_gt,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.<),
    NEGATOR = OPERATOR(public.<=),
    RESTRICT = scalargtsel,
    JOIN = scalargtjoinsel
);


--
-- Name: max(public.ztext_815ac10b868d6db8); Type: AGGREGATE; Schema: public; Owner: -
--

CREATE AGGREGATE public.max(public.ztext_815ac10b868d6db8) (
    SFUNC = public.ztext_815ac10b868d6db8_larger,
    STYPE = public.ztext_815ac10b868d6db8,
    COMBINEFUNC = public.ztext_815ac10b868d6db8_larger,
    SORTOP = OPERATOR(public.>),
    PARALLEL = safe
);


--
-- Name: <; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.< (
    FUNCTION = public.ztext_815ac10b868d6db8_lt,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.>),
    NEGATOR = OPERATOR(public.>=),
    RESTRICT = scalarltsel,
    JOIN = scalarltjoinsel
);


--
-- Name: min(public.ztext_815ac10b868d6db8); Type: AGGREGATE; Schema: public; Owner: -
--

CREATE AGGREGATE public.min(public.ztext_815ac10b868d6db8) (
    SFUNC = public.ztext_815ac10b868d6db8_smaller,
    STYPE = public.ztext_815ac10b868d6db8,
    COMBINEFUNC = public.ztext_815ac10b868d6db8_smaller,
    SORTOP = OPERATOR(public.<),
    PARALLEL = safe
);


--
-- Name: <; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.< (
    FUNCTION = public.ztext_815ac10b868d6db8_lt,
    LEFTARG = name,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.>),
    NEGATOR = OPERATOR(public.>=),
    RESTRICT = scalarltsel,
    JOIN = scalarltjoinsel
);


--
-- Name: <; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.< (
    FUNCTION = public.ztext_815ac10b868d6db8_lt,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = name,
    COMMUTATOR = OPERATOR(public.>),
    NEGATOR = OPERATOR(public.>=),
    RESTRICT = scalarltsel,
    JOIN = scalarltjoinsel
);


--
-- Name: <=; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<= (
    FUNCTION = public.ztext_815ac10b868d6db8_le,
    LEFTARG = name,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.>=),
    NEGATOR = OPERATOR(public.>),
    RESTRICT = scalarlesel,
    JOIN = scalarlejoinsel
);


--
-- Name: <=; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<= (
    FUNCTION = public.ztext_815ac10b868d6db8_le,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = name,
    COMMUTATOR = OPERATOR(public.>=),
    NEGATOR = OPERATOR(public.>),
    RESTRICT = scalarlesel,
    JOIN = scalarlejoinsel
);


--
-- Name: <=; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<= (
    FUNCTION = public.ztext_815ac10b868d6db8_le,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.>=),
    NEGATOR = OPERATOR(public.>),
    RESTRICT = scalarlesel,
    JOIN = scalarlejoinsel
);


--
-- Name: <>; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<> (
    FUNCTION = public.ztext_815ac10b868d6db8_ne,
    LEFTARG = name,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.<>),
    NEGATOR = OPERATOR(public.=),
    RESTRICT = neqsel,
    JOIN = neqjoinsel
);


--
-- Name: <>; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<> (
    FUNCTION = public.ztext_815ac10b868d6db8_ne,
    LEFTARG = public.ztext,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.<>),
    NEGATOR = OPERATOR(public.=),
    RESTRICT = neqsel,
    JOIN = neqjoinsel
);


--
-- Name: <>; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<> (
    FUNCTION = public.ztext_815ac10b868d6db8_ne,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = name,
    COMMUTATOR = OPERATOR(public.<>),
    NEGATOR = OPERATOR(public.=),
    RESTRICT = neqsel,
    JOIN = neqjoinsel
);


--
-- Name: <>; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<> (
    FUNCTION = public.ztext_815ac10b868d6db8_ne,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = public.ztext,
    COMMUTATOR = OPERATOR(public.<>),
    NEGATOR = OPERATOR(public.=),
    RESTRICT = neqsel,
    JOIN = neqjoinsel
);


--
-- Name: <>; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.<> (
    FUNCTION = public.ztext_815ac10b868d6db8_ne,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.<>),
    NEGATOR = OPERATOR(public.=),
    RESTRICT = neqsel,
    JOIN = neqjoinsel
);


--
-- Name: =; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.= (
    FUNCTION = public.ztext_815ac10b868d6db8_eq,
    LEFTARG = name,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.=),
    NEGATOR = OPERATOR(public.<>),
    RESTRICT = eqsel,
    JOIN = eqjoinsel
);


--
-- Name: =; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.= (
    FUNCTION = public.ztext_815ac10b868d6db8_eq,
    LEFTARG = public.ztext,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.=),
    NEGATOR = OPERATOR(public.<>),
    RESTRICT = eqsel,
    JOIN = eqjoinsel
);


--
-- Name: =; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.= (
    FUNCTION = public.ztext_815ac10b868d6db8_eq,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = name,
    COMMUTATOR = OPERATOR(public.=),
    NEGATOR = OPERATOR(public.<>),
    RESTRICT = eqsel,
    JOIN = eqjoinsel
);


--
-- Name: =; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.= (
    FUNCTION = public.ztext_815ac10b868d6db8_eq,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = public.ztext,
    COMMUTATOR = OPERATOR(public.=),
    NEGATOR = OPERATOR(public.<>),
    RESTRICT = eqsel,
    JOIN = eqjoinsel
);


--
-- Name: =; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.= (
    FUNCTION = public.ztext_815ac10b868d6db8_eq,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.=),
    NEGATOR = OPERATOR(public.<>),
    MERGES,
    HASHES,
    RESTRICT = eqsel,
    JOIN = eqjoinsel
);


--
-- Name: >; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.> (
    FUNCTION = public.ztext_815ac10b868d6db8_gt,
    LEFTARG = name,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.<),
    NEGATOR = OPERATOR(public.<=),
    RESTRICT = scalargtsel,
    JOIN = scalargtjoinsel
);


--
-- Name: >; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.> (
    FUNCTION = public.ztext_815ac10b868d6db8_gt,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = name,
    COMMUTATOR = OPERATOR(public.<),
    NEGATOR = OPERATOR(public.<=),
    RESTRICT = scalargtsel,
    JOIN = scalargtjoinsel
);


--
-- Name: >=; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.>= (
    FUNCTION = public.ztext_815ac10b868d6db8_ge,
    LEFTARG = name,
    RIGHTARG = public.ztext_815ac10b868d6db8,
    COMMUTATOR = OPERATOR(public.<=),
    NEGATOR = OPERATOR(public.<),
    RESTRICT = scalargesel,
    JOIN = scalargejoinsel
);


--
-- Name: >=; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.>= (
    FUNCTION = public.ztext_815ac10b868d6db8_ge,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = name,
    COMMUTATOR = OPERATOR(public.<=),
    NEGATOR = OPERATOR(public.<),
    RESTRICT = scalargesel,
    JOIN = scalargejoinsel
);


--
-- Name: ^@; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.^@ (
    FUNCTION = public.ztext_815ac10b868d6db8_starts,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = text,
    RESTRICT = matchingsel,
    JOIN = matchingjoinsel
);


--
-- Name: ~~; Type: OPERATOR; Schema: public; Owner: -
--

CREATE OPERATOR public.~~ (
    FUNCTION = public.ztext_815ac10b868d6db8_like,
    LEFTARG = public.ztext_815ac10b868d6db8,
    RIGHTARG = text,
    RESTRICT = matchingsel,
    JOIN = matchingjoinsel
);


--
-- Name: ztext_815ac10b868d6db8_ops; Type: OPERATOR FAMILY; Schema: public; Owner: -
--

CREATE OPERATOR FAMILY public.ztext_815ac10b868d6db8_ops USING btree;
ALTER OPERATOR FAMILY public.ztext_815ac10b868d6db8_ops USING btree ADD
    OPERATOR 1 ztext_internal.#<#(text,text) ,
    OPERATOR 1 public.<(public.ztext_815ac10b868d6db8,text) ,
    OPERATOR 1 public.<(text,public.ztext_815ac10b868d6db8) ,
    OPERATOR 2 public.<=(text,public.ztext_815ac10b868d6db8) ,
    OPERATOR 2 ztext_internal.#<=#(text,text) ,
    OPERATOR 2 public.<=(public.ztext_815ac10b868d6db8,text) ,
    OPERATOR 3 public.=(text,public.ztext_815ac10b868d6db8) ,
    OPERATOR 3 ztext_internal.#=#(text,text) ,
    OPERATOR 3 public.=(public.ztext_815ac10b868d6db8,text) ,
    OPERATOR 4 ztext_internal.#>=#(text,text) ,
    OPERATOR 4 public.>=(public.ztext_815ac10b868d6db8,text) ,
    OPERATOR 4 public.>=(text,public.ztext_815ac10b868d6db8) ,
    OPERATOR 5 public.>(text,public.ztext_815ac10b868d6db8) ,
    OPERATOR 5 ztext_internal.#>#(text,text) ,
    OPERATOR 5 public.>(public.ztext_815ac10b868d6db8,text) ,
    FUNCTION 1 (public.ztext_815ac10b868d6db8, text) public.ztext_815ac10b868d6db8_cmp(public.ztext_815ac10b868d6db8,text) ,
    FUNCTION 1 (text, public.ztext_815ac10b868d6db8) public.ztext_815ac10b868d6db8_cmp(text,public.ztext_815ac10b868d6db8) ,
    FUNCTION 1 (text, text) ztext_internal.ztext_builtin_cmp(text,text) ,
    FUNCTION 2 (public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) public.ztext_815ac10b868d6db8_sort(internal) ,
    FUNCTION 4 (public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) btequalimage(oid);


--
-- Name: ztext_815ac10b868d6db8_ops; Type: OPERATOR CLASS; Schema: public; Owner: -
--

CREATE OPERATOR CLASS public.ztext_815ac10b868d6db8_ops
    DEFAULT FOR TYPE public.ztext_815ac10b868d6db8 USING btree FAMILY public.ztext_815ac10b868d6db8_ops AS
    OPERATOR 1 public.<(public.ztext_815ac10b868d6db8,public.ztext_815ac10b868d6db8) ,
    OPERATOR 2 public.<=(public.ztext_815ac10b868d6db8,public.ztext_815ac10b868d6db8) ,
    OPERATOR 3 public.=(public.ztext_815ac10b868d6db8,public.ztext_815ac10b868d6db8) ,
    OPERATOR 4 public.>=(public.ztext_815ac10b868d6db8,public.ztext_815ac10b868d6db8) ,
    OPERATOR 5 public.>(public.ztext_815ac10b868d6db8,public.ztext_815ac10b868d6db8) ,
    FUNCTION 1 (public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) public.ztext_815ac10b868d6db8_cmp(public.ztext_815ac10b868d6db8,public.ztext_815ac10b868d6db8);


--
-- Name: ztext_815ac10b868d6db8_ops; Type: OPERATOR FAMILY; Schema: public; Owner: -
--

CREATE OPERATOR FAMILY public.ztext_815ac10b868d6db8_ops USING hash;
ALTER OPERATOR FAMILY public.ztext_815ac10b868d6db8_ops USING hash ADD
    OPERATOR 1 ztext_internal.#=#(text,text) ,
    OPERATOR 1 public.=(text,public.ztext_815ac10b868d6db8) ,
    OPERATOR 1 public.=(public.ztext_815ac10b868d6db8,text) ,
    FUNCTION 1 (text, text) public.ztext_815ac10b868d6db8_hash(text) ,
    FUNCTION 2 (public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) public.ztext_815ac10b868d6db8_hash(public.ztext_815ac10b868d6db8,bigint) ,
    FUNCTION 2 (text, text) public.ztext_815ac10b868d6db8_hash(text,bigint);


--
-- Name: ztext_815ac10b868d6db8_ops; Type: OPERATOR CLASS; Schema: public; Owner: -
--

CREATE OPERATOR CLASS public.ztext_815ac10b868d6db8_ops
    DEFAULT FOR TYPE public.ztext_815ac10b868d6db8 USING hash FAMILY public.ztext_815ac10b868d6db8_ops AS
    OPERATOR 1 public.=(public.ztext_815ac10b868d6db8,public.ztext_815ac10b868d6db8) ,
    FUNCTION 1 (public.ztext_815ac10b868d6db8, public.ztext_815ac10b868d6db8) public.ztext_815ac10b868d6db8_hash(public.ztext_815ac10b868d6db8);


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: blobs; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.blobs (
    link public.link,
    value bytea,
    CONSTRAINT blobs_check CHECK ((public.ztext_decompress(value, '815ac10b868d6db8'::text) OPERATOR(public.=) (link)::public.ztext_815ac10b868d6db8))
);


--
-- Name: codes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.codes (
    model text,
    k text,
    value bytea
);


--
-- Name: notes; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.notes (
    id integer,
    note public.ztext DEFAULT 'none'::public.ztext
);


--
-- Name: pages; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.pages (
    id integer,
    url public.ztext_815ac10b868d6db8(90) NOT NULL,
    CONSTRAINT pages_address_check CHECK ((url OPERATOR(public.<>) ''::text))
);


--
-- Name: sharded; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.sharded (
    id integer,
    k public.ztext
)
PARTITION BY HASH (k);


--
-- Name: shard_0; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.shard_0 (
    id integer,
    k public.ztext
);


--
-- Name: shard_1; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.shard_1 (
    id integer,
    k public.ztext
);


--
-- Name: shard_2; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.shard_2 (
    id integer,
    k public.ztext
);


--
-- Name: shard_3; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.shard_3 (
    id integer,
    k public.ztext
);


--
-- Name: visits; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.visits (
    id integer,
    url public.ztext_815ac10b868d6db8
);


--
-- Name: shard_0; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sharded ATTACH PARTITION public.shard_0 FOR VALUES WITH (modulus 4, remainder 0);


--
-- Name: shard_1; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sharded ATTACH PARTITION public.shard_1 FOR VALUES WITH (modulus 4, remainder 1);


--
-- Name: shard_2; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sharded ATTACH PARTITION public.shard_2 FOR VALUES WITH (modulus 4, remainder 2);


--
-- Name: shard_3; Type: TABLE ATTACH; Schema: public; Owner: -
--

ALTER TABLE ONLY public.sharded ATTACH PARTITION public.shard_3 FOR VALUES WITH (modulus 4, remainder 3);


--
-- Data for Name: blobs; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.blobs (link, value) FROM stdin;
https://	\\xdb80
\.


--
-- Data for Name: codes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.codes (model, k, value) FROM stdin;
815ac10b868d6db8		\\xdb
815ac10b868d6db8	 	\\xdb0188
815ac10b868d6db8	a	\\xdb29
815ac10b868d6db8	A	\\xdb2850
815ac10b868d6db8	B	\\xdb2860
815ac10b868d6db8	a 	\\xdb2931
815ac10b868d6db8	a  	\\xdb29310310
815ac10b868d6db8	ab	\\xdb2eca
815ac10b868d6db8	abc	\\xdb2ed340
815ac10b868d6db8	abc%	\\xdb2ed34d80
815ac10b868d6db8	abc_	\\xdb2ed36551c0
815ac10b868d6db8	abd	\\xdb2ed368
815ac10b868d6db8	ab\\	\\xdb2ed2e6c0
815ac10b868d6db8	abcd	\\xdb2ed36690
815ac10b868d6db8	Zebra	\\xdb28d2dc0feea4
815ac10b868d6db8	it's	\\xdbcbc80e3c
815ac10b868d6db8	"q"	\\xdb019f6033
815ac10b868d6db8	﻿bom	\\xdbfe3eff21feae80
815ac10b868d6db8	line\r\nbreak	\\xdbcfcba69680a81fdedaefe680
815ac10b868d6db8	tab\there	\\xdbe4bb2a78dbef48
815ac10b868d6db8		\\xdb0010
815ac10b868d6db8		\\xdbf1
815ac10b868d6db8		\\xdbf11f10
815ac10b868d6db8	NULL	\\xdb2898a2f5122890
815ac10b868d6db8	\\N	\\xdb28d8a260
815ac10b868d6db8	{a,b}	\\xdbf08a4fe07fc3
815ac10b868d6db8	\\x00	\\xdb28d9ee26
815ac10b868d6db8	é	\\xdbfa7d80
815ac10b868d6db8	é	\\xdb5bfd8020
815ac10b868d6db8	École	\\xdbfa7c922feae7a4
815ac10b868d6db8	ÿ	\\xdbfa7e68
815ac10b868d6db8	ÿÿ	\\xdbfa7e6c5fcd
815ac10b868d6db8	ß	\\xdbfa7d40
815ac10b868d6db8	Привет	\\xdbfb47e981a5c52ca96b4c20
815ac10b868d6db8	日本語	\\xdbfda5e5e0e59caa78
815ac10b868d6db8	‏שלום‎	\\xdbfd404fb34d972cab65dd804e
815ac10b868d6db8	👩‍👩‍👧‍👦	\\xdbfe47d181b60137e7d181b60137e7d181360137e7d180c0
815ac10b868d6db8	🇳🇴	\\xdbfe47c7843e7c7844
815ac10b868d6db8	퟿	\\xdbfe17ff
815ac10b868d6db8	퟿z	\\xdbfe17ff39
815ac10b868d6db8		\\xdbfe202040
815ac10b868d6db8	􏿿	\\xdbfe87fe87
815ac10b868d6db8	􏿿z	\\xdbfe87fe871c80
815ac10b868d6db8	a􏿿	\\xdb2efff43ff438
815ac10b868d6db8	a􏿿z	\\xdb2efff43ff438e4
builtin		\\x4d
builtin	 	\\x4d000080
builtin	a	\\x4dae23
builtin	A	\\x4d1965
builtin	B	\\x4d238c
builtin	a 	\\x4dae24
builtin	a  	\\x4dae240001
builtin	ab	\\x4dae80
builtin	abc	\\x4dae8478
builtin	abc%	\\x4dae84784dd0
builtin	abc_	\\x4dae8479f0
builtin	abd	\\x4dae8480
builtin	ab\\	\\x4dae80eb77
builtin	abcd	\\x4dae847ac0
builtin	Zebra	\\x4dacdcdc90
builtin	it's	\\x4dc2e889f8
builtin	"q"	\\x4d0100f58428
builtin	﻿bom	\\x4dffa07448252e58
builtin	line\r\nbreak	\\x4dc6929a01512f39
builtin	tab\there	\\x4dce25002663ef
builtin		\\x4d000004
builtin		\\x4dd2bf0b80
builtin		\\x4dd2bf0be0b8
builtin	NULL	\\x4d71797a40
builtin	\\N	\\x4dae023b20
builtin	{a,b}	\\x4dd2bf050c4fc2778380
builtin	\\x00	\\x4dae023de30380
builtin	é	\\x4dd444c0
builtin	é	\\x4db57fbfd8b4
builtin	École	\\x4dd3b15c80
builtin	ÿ	\\x4dd445fd64
builtin	ÿÿ	\\x4dd445fd657694
builtin	ß	\\x4dd4442f
builtin	Привет	\\x4ddc999620
builtin	日本語	\\x4df9d5e91488
builtin	‏שלום‎	\\x4df33d96fed7d94607c59e84
builtin	👩‍👩‍👧‍👦	\\x4dffd5060abd05ca
builtin	🇳🇴	\\x4dffc2cefd6780
builtin	퟿	\\x4dff97e0f910
builtin	퟿z	\\x4dff97e0f911e6
builtin		\\x4dff99304c
builtin	􏿿	\\x4dfffcd2fd4ac0
builtin	􏿿z	\\x4dfffcd2fd4aca
builtin	a􏿿	\\x4dafe6ffe697ea56
builtin	a􏿿z	\\x4dafe6ffe697ea5650
\.


--
-- Data for Name: notes; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.notes (id, note) FROM stdin;
0	
1	 
2	a
3	A
4	B
5	a 
6	a  
7	ab
8	abc
9	abc%
10	abc_
11	abd
12	ab\\
13	abcd
14	Zebra
15	it's
16	"q"
17	﻿bom
18	line\r\nbreak
19	tab\there
20	
21	
22	
23	NULL
24	\\N
25	{a,b}
26	\\x00
27	é
28	é
29	École
30	ÿ
31	ÿÿ
32	ß
33	Привет
34	日本語
35	‏שלום‎
36	👩‍👩‍👧‍👦
37	🇳🇴
38	퟿
39	퟿z
40	
41	􏿿
42	􏿿z
43	a􏿿
44	a􏿿z
\.


--
-- Data for Name: pages; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.pages (id, url) FROM stdin;
0	https://cdn7.vvk-example.org/wiki/Café/0-41
1	https://cdn7.vvk-example.org/search?q=/1-497
2	https://cdn7.vvk-example.org/Archive/2024/Q3/2-991
3	https://cdn7.vvk-example.org/Archive/2024/Q3/3-597
4	https://shop.qzx-example.com/search?q=/4-142
5	https://cdn7.vvk-example.org/user/profile_view/5-773
6	https://shop.qzx-example.com/search?q=/6-818
7	https://cdn7.vvk-example.org/search?q=/7-722
8	https://www.jjq-example.net/user/profile_view/8-317
9	https://shop.qzx-example.com/catalogue/items/9-920
10	https://www.jjq-example.net/Archive/2024/Q3/a-483
11	https://www.jjq-example.net/catalogue/items/b-362
12	https://cdn7.vvk-example.org/Archive/2024/Q3/c-625
13	https://www.jjq-example.net/user/profile_view/d-989
14	https://www.jjq-example.net/wiki/Café/e-453
15	https://www.jjq-example.net/Archive/2024/Q3/f-63
16	https://www.jjq-example.net/catalogue/items/10-95
17	https://www.jjq-example.net/wiki/Café/11-727
18	https://www.jjq-example.net/catalogue/items/12-626
19	https://cdn7.vvk-example.org/Archive/2024/Q3/13-249
20	https://www.jjq-example.net/Archive/2024/Q3/14-720
21	https://shop.qzx-example.com/user/profile_view/15-939
22	https://www.jjq-example.net/user/profile_view/16-244
23	https://shop.qzx-example.com/search?q=/17-458
24	https://shop.qzx-example.com/catalogue/items/18-327
25	https://www.jjq-example.net/wiki/Café/19-111
26	https://cdn7.vvk-example.org/search?q=/1a-298
27	https://www.jjq-example.net/catalogue/items/1b-560
28	https://cdn7.vvk-example.org/search?q=/1c-208
29	https://www.jjq-example.net/search?q=/1d-601
30	https://cdn7.vvk-example.org/wiki/Café/1e-93
31	https://www.jjq-example.net/wiki/Café/1f-324
32	https://www.jjq-example.net/user/profile_view/20-297
33	https://shop.qzx-example.com/user/profile_view/21-841
34	https://shop.qzx-example.com/catalogue/items/22-627
35	https://www.jjq-example.net/Archive/2024/Q3/23-487
36	https://shop.qzx-example.com/catalogue/items/24-695
37	https://shop.qzx-example.com/user/profile_view/25-945
38	https://shop.qzx-example.com/catalogue/items/26-919
39	https://www.jjq-example.net/search?q=/27-699
40	https://cdn7.vvk-example.org/search?q=/28-282
41	https://www.jjq-example.net/user/profile_view/29-869
42	https://shop.qzx-example.com/search?q=/2a-845
43	https://cdn7.vvk-example.org/search?q=/2b-281
44	https://cdn7.vvk-example.org/wiki/Café/2c-676
45	https://www.jjq-example.net/Archive/2024/Q3/2d-84
46	https://cdn7.vvk-example.org/search?q=/2e-118
47	https://cdn7.vvk-example.org/search?q=/2f-645
48	https://cdn7.vvk-example.org/user/profile_view/30-248
49	https://shop.qzx-example.com/Archive/2024/Q3/31-119
50	https://www.jjq-example.net/user/profile_view/32-380
51	https://shop.qzx-example.com/Archive/2024/Q3/33-436
52	https://shop.qzx-example.com/catalogue/items/34-801
53	https://shop.qzx-example.com/user/profile_view/35-46
54	https://www.jjq-example.net/search?q=/36-616
55	https://www.jjq-example.net/catalogue/items/37-27
56	https://shop.qzx-example.com/user/profile_view/38-620
57	https://www.jjq-example.net/catalogue/items/39-400
58	https://shop.qzx-example.com/Archive/2024/Q3/3a-853
59	https://shop.qzx-example.com/catalogue/items/3b-620
60	https://shop.qzx-example.com/user/profile_view/3c-984
61	https://shop.qzx-example.com/catalogue/items/3d-490
62	https://shop.qzx-example.com/catalogue/items/3e-959
63	https://www.jjq-example.net/catalogue/items/3f-557
64	https://cdn7.vvk-example.org/search?q=/40-103
65	https://cdn7.vvk-example.org/catalogue/items/41-226
66	https://shop.qzx-example.com/Archive/2024/Q3/42-358
67	https://cdn7.vvk-example.org/user/profile_view/43-62
68	https://www.jjq-example.net/wiki/Café/44-40
69	https://www.jjq-example.net/catalogue/items/45-716
70	https://cdn7.vvk-example.org/user/profile_view/46-266
71	https://cdn7.vvk-example.org/wiki/Café/47-858
72	https://www.jjq-example.net/user/profile_view/48-714
73	https://www.jjq-example.net/user/profile_view/49-989
74	https://shop.qzx-example.com/user/profile_view/4a-865
75	https://shop.qzx-example.com/Archive/2024/Q3/4b-542
76	https://cdn7.vvk-example.org/catalogue/items/4c-611
77	https://cdn7.vvk-example.org/user/profile_view/4d-13
78	https://cdn7.vvk-example.org/wiki/Café/4e-921
79	https://www.jjq-example.net/search?q=/4f-939
80	https://cdn7.vvk-example.org/Archive/2024/Q3/50-397
81	https://www.jjq-example.net/Archive/2024/Q3/51-157
82	https://www.jjq-example.net/catalogue/items/52-468
83	https://www.jjq-example.net/catalogue/items/53-343
84	https://www.jjq-example.net/catalogue/items/54-557
85	https://cdn7.vvk-example.org/user/profile_view/55-245
86	https://cdn7.vvk-example.org/Archive/2024/Q3/56-624
87	https://cdn7.vvk-example.org/Archive/2024/Q3/57-604
88	https://www.jjq-example.net/search?q=/58-135
89	https://www.jjq-example.net/Archive/2024/Q3/59-397
90	https://www.jjq-example.net/wiki/Café/5a-848
91	https://www.jjq-example.net/catalogue/items/5b-1
92	https://www.jjq-example.net/user/profile_view/5c-715
93	https://cdn7.vvk-example.org/user/profile_view/5d-245
94	https://shop.qzx-example.com/wiki/Café/5e-387
95	https://www.jjq-example.net/search?q=/5f-895
96	https://cdn7.vvk-example.org/catalogue/items/60-411
97	https://www.jjq-example.net/search?q=/61-428
98	https://www.jjq-example.net/catalogue/items/62-169
99	https://cdn7.vvk-example.org/catalogue/items/63-265
100	https://www.jjq-example.net/user/profile_view/64-457
101	https://www.jjq-example.net/wiki/Café/65-929
102	https://www.jjq-example.net/search?q=/66-773
103	https://shop.qzx-example.com/catalogue/items/67-506
104	https://cdn7.vvk-example.org/Archive/2024/Q3/68-857
105	https://cdn7.vvk-example.org/catalogue/items/69-828
106	https://cdn7.vvk-example.org/user/profile_view/6a-561
107	https://www.jjq-example.net/catalogue/items/6b-857
108	https://www.jjq-example.net/user/profile_view/6c-15
109	https://cdn7.vvk-example.org/wiki/Café/6d-323
110	https://shop.qzx-example.com/user/profile_view/6e-14
111	https://www.jjq-example.net/catalogue/items/6f-842
112	https://www.jjq-example.net/search?q=/70-626
113	https://shop.qzx-example.com/user/profile_view/71-121
114	https://www.jjq-example.net/user/profile_view/72-894
115	https://cdn7.vvk-example.org/Archive/2024/Q3/73-705
116	https://shop.qzx-example.com/catalogue/items/74-487
117	https://cdn7.vvk-example.org/catalogue/items/75-22
118	https://cdn7.vvk-example.org/wiki/Café/76-819
119	https://shop.qzx-example.com/Archive/2024/Q3/77-136
120	https://www.jjq-example.net/search?q=/78-836
121	https://www.jjq-example.net/Archive/2024/Q3/79-117
122	https://shop.qzx-example.com/Archive/2024/Q3/7a-871
123	https://shop.qzx-example.com/catalogue/items/7b-41
124	https://shop.qzx-example.com/Archive/2024/Q3/7c-571
125	https://cdn7.vvk-example.org/Archive/2024/Q3/7d-960
126	https://www.jjq-example.net/catalogue/items/7e-866
127	https://www.jjq-example.net/search?q=/7f-671
128	https://cdn7.vvk-example.org/wiki/Café/80-655
129	https://cdn7.vvk-example.org/Archive/2024/Q3/81-892
130	https://www.jjq-example.net/user/profile_view/82-212
131	https://cdn7.vvk-example.org/search?q=/83-298
132	https://shop.qzx-example.com/user/profile_view/84-154
133	https://cdn7.vvk-example.org/Archive/2024/Q3/85-345
134	https://cdn7.vvk-example.org/catalogue/items/86-346
135	https://www.jjq-example.net/catalogue/items/87-42
136	https://cdn7.vvk-example.org/user/profile_view/88-153
137	https://www.jjq-example.net/Archive/2024/Q3/89-369
138	https://cdn7.vvk-example.org/search?q=/8a-132
139	https://cdn7.vvk-example.org/catalogue/items/8b-489
140	https://www.jjq-example.net/user/profile_view/8c-956
141	https://shop.qzx-example.com/Archive/2024/Q3/8d-183
142	https://www.jjq-example.net/catalogue/items/8e-309
143	https://cdn7.vvk-example.org/Archive/2024/Q3/8f-306
144	https://cdn7.vvk-example.org/catalogue/items/90-101
145	https://www.jjq-example.net/wiki/Café/91-485
146	https://cdn7.vvk-example.org/Archive/2024/Q3/92-127
147	https://cdn7.vvk-example.org/catalogue/items/93-716
148	https://cdn7.vvk-example.org/wiki/Café/94-38
149	https://cdn7.vvk-example.org/Archive/2024/Q3/95-752
150	https://www.jjq-example.net/user/profile_view/96-941
151	https://shop.qzx-example.com/search?q=/97-384
152	https://www.jjq-example.net/catalogue/items/98-67
153	https://shop.qzx-example.com/user/profile_view/99-767
154	https://shop.qzx-example.com/catalogue/items/9a-394
155	https://shop.qzx-example.com/catalogue/items/9b-403
156	https://www.jjq-example.net/search?q=/9c-296
157	https://cdn7.vvk-example.org/wiki/Café/9d-807
158	https://www.jjq-example.net/user/profile_view/9e-433
159	https://shop.qzx-example.com/Archive/2024/Q3/9f-225
160	https://cdn7.vvk-example.org/search?q=/a0-795
161	https://shop.qzx-example.com/wiki/Café/a1-196
162	https://cdn7.vvk-example.org/catalogue/items/a2-65
163	https://www.jjq-example.net/catalogue/items/a3-924
164	https://www.jjq-example.net/wiki/Café/a4-770
165	https://www.jjq-example.net/user/profile_view/a5-121
166	https://cdn7.vvk-example.org/wiki/Café/a6-262
167	https://shop.qzx-example.com/catalogue/items/a7-970
168	https://shop.qzx-example.com/search?q=/a8-149
169	https://shop.qzx-example.com/user/profile_view/a9-469
170	https://cdn7.vvk-example.org/Archive/2024/Q3/aa-559
171	https://shop.qzx-example.com/catalogue/items/ab-610
172	https://cdn7.vvk-example.org/user/profile_view/ac-577
173	https://cdn7.vvk-example.org/wiki/Café/ad-898
174	https://www.jjq-example.net/wiki/Café/ae-695
175	https://cdn7.vvk-example.org/wiki/Café/af-510
176	https://www.jjq-example.net/user/profile_view/b0-555
177	https://www.jjq-example.net/user/profile_view/b1-9
178	https://cdn7.vvk-example.org/Archive/2024/Q3/b2-837
179	https://cdn7.vvk-example.org/catalogue/items/b3-537
180	https://shop.qzx-example.com/Archive/2024/Q3/b4-617
181	https://shop.qzx-example.com/wiki/Café/b5-596
182	https://cdn7.vvk-example.org/wiki/Café/b6-67
183	https://shop.qzx-example.com/search?q=/b7-889
184	https://shop.qzx-example.com/catalogue/items/b8-230
185	https://shop.qzx-example.com/catalogue/items/b9-307
186	https://shop.qzx-example.com/wiki/Café/ba-338
187	https://shop.qzx-example.com/user/profile_view/bb-889
188	https://www.jjq-example.net/wiki/Café/bc-991
189	https://cdn7.vvk-example.org/search?q=/bd-391
190	https://www.jjq-example.net/search?q=/be-34
191	https://www.jjq-example.net/catalogue/items/bf-694
192	https://www.jjq-example.net/search?q=/c0-78
193	https://www.jjq-example.net/wiki/Café/c1-927
194	https://shop.qzx-example.com/Archive/2024/Q3/c2-548
195	https://www.jjq-example.net/wiki/Café/c3-845
196	https://cdn7.vvk-example.org/wiki/Café/c4-622
197	https://www.jjq-example.net/user/profile_view/c5-871
198	https://shop.qzx-example.com/catalogue/items/c6-758
199	https://shop.qzx-example.com/Archive/2024/Q3/c7-519
200	https://www.jjq-example.net/Archive/2024/Q3/c8-340
201	https://shop.qzx-example.com/wiki/Café/c9-880
202	https://cdn7.vvk-example.org/Archive/2024/Q3/ca-791
203	https://cdn7.vvk-example.org/wiki/Café/cb-829
204	https://cdn7.vvk-example.org/catalogue/items/cc-167
205	https://www.jjq-example.net/user/profile_view/cd-244
206	https://cdn7.vvk-example.org/Archive/2024/Q3/ce-56
207	https://shop.qzx-example.com/wiki/Café/cf-427
208	https://shop.qzx-example.com/wiki/Café/d0-911
209	https://www.jjq-example.net/catalogue/items/d1-689
210	https://www.jjq-example.net/user/profile_view/d2-829
211	https://cdn7.vvk-example.org/wiki/Café/d3-36
212	https://www.jjq-example.net/wiki/Café/d4-395
213	https://cdn7.vvk-example.org/catalogue/items/d5-103
214	https://cdn7.vvk-example.org/user/profile_view/d6-20
215	https://shop.qzx-example.com/search?q=/d7-632
216	https://shop.qzx-example.com/Archive/2024/Q3/d8-107
217	https://www.jjq-example.net/search?q=/d9-664
218	https://cdn7.vvk-example.org/user/profile_view/da-392
219	https://cdn7.vvk-example.org/catalogue/items/db-902
220	https://shop.qzx-example.com/search?q=/dc-717
221	https://cdn7.vvk-example.org/search?q=/dd-647
222	https://cdn7.vvk-example.org/catalogue/items/de-992
223	https://www.jjq-example.net/search?q=/df-303
224	https://shop.qzx-example.com/wiki/Café/e0-818
225	https://cdn7.vvk-example.org/catalogue/items/e1-531
226	https://shop.qzx-example.com/catalogue/items/e2-800
227	https://cdn7.vvk-example.org/wiki/Café/e3-380
228	https://shop.qzx-example.com/wiki/Café/e4-365
229	https://www.jjq-example.net/catalogue/items/e5-979
230	https://shop.qzx-example.com/catalogue/items/e6-497
231	https://cdn7.vvk-example.org/catalogue/items/e7-967
232	https://www.jjq-example.net/search?q=/e8-585
233	https://shop.qzx-example.com/user/profile_view/e9-95
234	https://www.jjq-example.net/search?q=/ea-715
235	https://www.jjq-example.net/wiki/Café/eb-519
236	https://cdn7.vvk-example.org/catalogue/items/ec-149
237	https://cdn7.vvk-example.org/search?q=/ed-432
238	https://shop.qzx-example.com/catalogue/items/ee-425
239	https://shop.qzx-example.com/catalogue/items/ef-425
240	https://shop.qzx-example.com/catalogue/items/f0-810
241	https://cdn7.vvk-example.org/wiki/Café/f1-702
242	https://cdn7.vvk-example.org/catalogue/items/f2-508
243	https://cdn7.vvk-example.org/Archive/2024/Q3/f3-80
244	https://cdn7.vvk-example.org/catalogue/items/f4-124
245	https://cdn7.vvk-example.org/catalogue/items/f5-353
246	https://cdn7.vvk-example.org/user/profile_view/f6-10
247	https://shop.qzx-example.com/Archive/2024/Q3/f7-72
248	https://www.jjq-example.net/user/profile_view/f8-212
249	https://shop.qzx-example.com/user/profile_view/f9-674
250	https://www.jjq-example.net/catalogue/items/fa-765
251	https://shop.qzx-example.com/Archive/2024/Q3/fb-377
252	https://www.jjq-example.net/catalogue/items/fc-955
253	https://www.jjq-example.net/user/profile_view/fd-879
254	https://shop.qzx-example.com/user/profile_view/fe-464
255	https://shop.qzx-example.com/wiki/Café/ff-352
256	https://www.jjq-example.net/Archive/2024/Q3/100-133
257	https://shop.qzx-example.com/user/profile_view/101-370
258	https://cdn7.vvk-example.org/wiki/Café/102-983
259	https://cdn7.vvk-example.org/Archive/2024/Q3/103-959
260	https://www.jjq-example.net/Archive/2024/Q3/104-188
261	https://www.jjq-example.net/catalogue/items/105-105
262	https://www.jjq-example.net/search?q=/106-315
263	https://shop.qzx-example.com/wiki/Café/107-919
264	https://shop.qzx-example.com/user/profile_view/108-823
265	https://shop.qzx-example.com/Archive/2024/Q3/109-520
266	https://shop.qzx-example.com/user/profile_view/10a-772
267	https://shop.qzx-example.com/Archive/2024/Q3/10b-381
268	https://cdn7.vvk-example.org/catalogue/items/10c-881
269	https://shop.qzx-example.com/search?q=/10d-21
270	https://cdn7.vvk-example.org/catalogue/items/10e-719
271	https://shop.qzx-example.com/user/profile_view/10f-430
272	https://cdn7.vvk-example.org/search?q=/110-426
273	https://www.jjq-example.net/user/profile_view/111-605
274	https://cdn7.vvk-example.org/Archive/2024/Q3/112-652
275	https://cdn7.vvk-example.org/catalogue/items/113-254
276	https://cdn7.vvk-example.org/Archive/2024/Q3/114-652
277	https://www.jjq-example.net/catalogue/items/115-385
278	https://cdn7.vvk-example.org/catalogue/items/116-427
279	https://www.jjq-example.net/Archive/2024/Q3/117-451
280	https://shop.qzx-example.com/Archive/2024/Q3/118-300
281	https://cdn7.vvk-example.org/catalogue/items/119-973
282	https://shop.qzx-example.com/catalogue/items/11a-283
283	https://shop.qzx-example.com/search?q=/11b-620
284	https://www.jjq-example.net/user/profile_view/11c-814
285	https://www.jjq-example.net/wiki/Café/11d-950
286	https://cdn7.vvk-example.org/user/profile_view/11e-786
287	https://cdn7.vvk-example.org/wiki/Café/11f-178
288	https://shop.qzx-example.com/wiki/Café/120-348
289	https://www.jjq-example.net/user/profile_view/121-363
290	https://cdn7.vvk-example.org/catalogue/items/122-494
291	https://shop.qzx-example.com/Archive/2024/Q3/123-1
292	https://www.jjq-example.net/wiki/Café/124-633
293	https://cdn7.vvk-example.org/catalogue/items/125-223
294	https://cdn7.vvk-example.org/catalogue/items/126-787
295	https://www.jjq-example.net/Archive/2024/Q3/127-558
296	https://www.jjq-example.net/user/profile_view/128-434
297	https://www.jjq-example.net/wiki/Café/129-94
298	https://www.jjq-example.net/wiki/Café/12a-778
299	https://shop.qzx-example.com/search?q=/12b-780
300	https://cdn7.vvk-example.org/Archive/2024/Q3/12c-647
301	https://shop.qzx-example.com/catalogue/items/12d-276
302	https://www.jjq-example.net/catalogue/items/12e-0
303	https://cdn7.vvk-example.org/wiki/Café/12f-538
304	https://www.jjq-example.net/wiki/Café/130-455
305	https://shop.qzx-example.com/Archive/2024/Q3/131-362
306	https://cdn7.vvk-example.org/user/profile_view/132-609
307	https://shop.qzx-example.com/catalogue/items/133-72
308	https://cdn7.vvk-example.org/Archive/2024/Q3/134-546
309	https://cdn7.vvk-example.org/catalogue/items/135-542
310	https://shop.qzx-example.com/user/profile_view/136-69
311	https://cdn7.vvk-example.org/Archive/2024/Q3/137-289
312	https://www.jjq-example.net/user/profile_view/138-587
313	https://www.jjq-example.net/user/profile_view/139-544
314	https://shop.qzx-example.com/wiki/Café/13a-978
315	https://www.jjq-example.net/search?q=/13b-413
316	https://www.jjq-example.net/Archive/2024/Q3/13c-299
317	https://cdn7.vvk-example.org/Archive/2024/Q3/13d-581
318	https://www.jjq-example.net/user/profile_view/13e-160
319	https://shop.qzx-example.com/catalogue/items/13f-390
320	https://cdn7.vvk-example.org/search?q=/140-479
321	https://shop.qzx-example.com/search?q=/141-684
322	https://cdn7.vvk-example.org/Archive/2024/Q3/142-647
323	https://cdn7.vvk-example.org/wiki/Café/143-223
324	https://cdn7.vvk-example.org/wiki/Café/144-711
325	https://www.jjq-example.net/Archive/2024/Q3/145-504
326	https://www.jjq-example.net/catalogue/items/146-454
327	https://cdn7.vvk-example.org/user/profile_view/147-763
328	https://cdn7.vvk-example.org/catalogue/items/148-908
329	https://www.jjq-example.net/user/profile_view/149-26
330	https://cdn7.vvk-example.org/wiki/Café/14a-400
331	https://shop.qzx-example.com/search?q=/14b-68
332	https://www.jjq-example.net/catalogue/items/14c-702
333	https://www.jjq-example.net/wiki/Café/14d-6
334	https://cdn7.vvk-example.org/catalogue/items/14e-118
335	https://www.jjq-example.net/catalogue/items/14f-276
336	https://www.jjq-example.net/Archive/2024/Q3/150-744
337	https://shop.qzx-example.com/user/profile_view/151-769
338	https://www.jjq-example.net/Archive/2024/Q3/152-195
339	https://shop.qzx-example.com/wiki/Café/153-471
340	https://www.jjq-example.net/Archive/2024/Q3/154-393
341	https://shop.qzx-example.com/Archive/2024/Q3/155-431
342	https://www.jjq-example.net/wiki/Café/156-151
343	https://cdn7.vvk-example.org/user/profile_view/157-536
344	https://cdn7.vvk-example.org/user/profile_view/158-213
345	https://shop.qzx-example.com/wiki/Café/159-357
346	https://cdn7.vvk-example.org/wiki/Café/15a-826
347	https://cdn7.vvk-example.org/wiki/Café/15b-747
348	https://shop.qzx-example.com/user/profile_view/15c-449
349	https://shop.qzx-example.com/search?q=/15d-727
350	https://shop.qzx-example.com/wiki/Café/15e-34
351	https://shop.qzx-example.com/catalogue/items/15f-891
352	https://shop.qzx-example.com/Archive/2024/Q3/160-58
353	https://www.jjq-example.net/user/profile_view/161-238
354	https://www.jjq-example.net/Archive/2024/Q3/162-627
355	https://shop.qzx-example.com/search?q=/163-769
356	https://cdn7.vvk-example.org/Archive/2024/Q3/164-421
357	https://cdn7.vvk-example.org/catalogue/items/165-647
358	https://www.jjq-example.net/search?q=/166-681
359	https://www.jjq-example.net/search?q=/167-952
360	https://www.jjq-example.net/wiki/Café/168-594
361	https://cdn7.vvk-example.org/wiki/Café/169-260
362	https://www.jjq-example.net/wiki/Café/16a-220
363	https://cdn7.vvk-example.org/Archive/2024/Q3/16b-43
364	https://shop.qzx-example.com/catalogue/items/16c-166
365	https://cdn7.vvk-example.org/catalogue/items/16d-296
366	https://www.jjq-example.net/catalogue/items/16e-143
367	https://shop.qzx-example.com/wiki/Café/16f-696
368	https://shop.qzx-example.com/search?q=/170-406
369	https://www.jjq-example.net/user/profile_view/171-464
370	https://shop.qzx-example.com/Archive/2024/Q3/172-622
371	https://shop.qzx-example.com/search?q=/173-904
372	https://shop.qzx-example.com/Archive/2024/Q3/174-330
373	https://www.jjq-example.net/wiki/Café/175-914
374	https://cdn7.vvk-example.org/Archive/2024/Q3/176-29
375	https://www.jjq-example.net/catalogue/items/177-194
376	https://cdn7.vvk-example.org/catalogue/items/178-214
377	https://www.jjq-example.net/Archive/2024/Q3/179-192
378	https://shop.qzx-example.com/Archive/2024/Q3/17a-688
379	https://www.jjq-example.net/Archive/2024/Q3/17b-319
380	https://www.jjq-example.net/wiki/Café/17c-260
381	https://cdn7.vvk-example.org/Archive/2024/Q3/17d-892
382	https://www.jjq-example.net/user/profile_view/17e-45
383	https://cdn7.vvk-example.org/search?q=/17f-74
384	https://shop.qzx-example.com/wiki/Café/180-507
385	https://www.jjq-example.net/wiki/Café/181-48
386	https://cdn7.vvk-example.org/wiki/Café/182-471
387	https://cdn7.vvk-example.org/catalogue/items/183-87
388	https://shop.qzx-example.com/user/profile_view/184-101
389	https://shop.qzx-example.com/wiki/Café/185-905
390	https://shop.qzx-example.com/wiki/Café/186-627
391	https://shop.qzx-example.com/wiki/Café/187-572
392	https://cdn7.vvk-example.org/catalogue/items/188-981
393	https://shop.qzx-example.com/user/profile_view/189-501
394	https://shop.qzx-example.com/user/profile_view/18a-860
395	https://cdn7.vvk-example.org/Archive/2024/Q3/18b-327
396	https://cdn7.vvk-example.org/catalogue/items/18c-570
397	https://cdn7.vvk-example.org/search?q=/18d-554
398	https://shop.qzx-example.com/Archive/2024/Q3/18e-796
399	https://cdn7.vvk-example.org/search?q=/18f-619
400	https://cdn7.vvk-example.org/search?q=/190-649
401	https://cdn7.vvk-example.org/Archive/2024/Q3/191-237
402	https://shop.qzx-example.com/catalogue/items/192-629
403	https://www.jjq-example.net/catalogue/items/193-176
404	https://www.jjq-example.net/wiki/Café/194-254
405	https://shop.qzx-example.com/Archive/2024/Q3/195-900
406	https://www.jjq-example.net/catalogue/items/196-759
407	https://www.jjq-example.net/search?q=/197-438
408	https://shop.qzx-example.com/catalogue/items/198-393
409	https://www.jjq-example.net/Archive/2024/Q3/199-121
410	https://www.jjq-example.net/search?q=/19a-367
411	https://shop.qzx-example.com/search?q=/19b-676
412	https://cdn7.vvk-example.org/user/profile_view/19c-757
413	https://shop.qzx-example.com/catalogue/items/19d-530
414	https://cdn7.vvk-example.org/Archive/2024/Q3/19e-239
415	https://cdn7.vvk-example.org/wiki/Café/19f-293
416	https://www.jjq-example.net/user/profile_view/1a0-140
417	https://shop.qzx-example.com/search?q=/1a1-516
418	https://cdn7.vvk-example.org/Archive/2024/Q3/1a2-599
419	https://www.jjq-example.net/catalogue/items/1a3-831
420	https://shop.qzx-example.com/wiki/Café/1a4-158
421	https://shop.qzx-example.com/search?q=/1a5-78
422	https://shop.qzx-example.com/user/profile_view/1a6-800
423	https://cdn7.vvk-example.org/search?q=/1a7-785
424	https://www.jjq-example.net/user/profile_view/1a8-240
425	https://www.jjq-example.net/user/profile_view/1a9-835
426	https://shop.qzx-example.com/wiki/Café/1aa-361
427	https://www.jjq-example.net/search?q=/1ab-135
428	https://www.jjq-example.net/wiki/Café/1ac-922
429	https://shop.qzx-example.com/search?q=/1ad-853
430	https://shop.qzx-example.com/search?q=/1ae-610
431	https://cdn7.vvk-example.org/wiki/Café/1af-466
432	https://cdn7.vvk-example.org/catalogue/items/1b0-981
433	https://shop.qzx-example.com/search?q=/1b1-668
434	https://shop.qzx-example.com/wiki/Café/1b2-828
435	https://www.jjq-example.net/wiki/Café/1b3-559
436	https://cdn7.vvk-example.org/catalogue/items/1b4-265
437	https://shop.qzx-example.com/search?q=/1b5-411
438	https://www.jjq-example.net/user/profile_view/1b6-841
439	https://cdn7.vvk-example.org/Archive/2024/Q3/1b7-393
440	https://shop.qzx-example.com/user/profile_view/1b8-39
441	https://cdn7.vvk-example.org/user/profile_view/1b9-351
442	https://cdn7.vvk-example.org/user/profile_view/1ba-266
443	https://cdn7.vvk-example.org/user/profile_view/1bb-312
444	https://shop.qzx-example.com/Archive/2024/Q3/1bc-587
445	https://www.jjq-example.net/catalogue/items/1bd-749
446	https://www.jjq-example.net/user/profile_view/1be-361
447	https://shop.qzx-example.com/wiki/Café/1bf-642
448	https://shop.qzx-example.com/catalogue/items/1c0-247
449	https://shop.qzx-example.com/catalogue/items/1c1-231
450	https://www.jjq-example.net/Archive/2024/Q3/1c2-68
451	https://shop.qzx-example.com/Archive/2024/Q3/1c3-995
452	https://www.jjq-example.net/wiki/Café/1c4-139
453	https://shop.qzx-example.com/wiki/Café/1c5-445
454	https://shop.qzx-example.com/Archive/2024/Q3/1c6-319
455	https://shop.qzx-example.com/Archive/2024/Q3/1c7-745
456	https://www.jjq-example.net/wiki/Café/1c8-391
457	https://shop.qzx-example.com/wiki/Café/1c9-912
458	https://cdn7.vvk-example.org/search?q=/1ca-544
459	https://www.jjq-example.net/wiki/Café/1cb-777
460	https://shop.qzx-example.com/search?q=/1cc-943
461	https://shop.qzx-example.com/wiki/Café/1cd-976
462	https://cdn7.vvk-example.org/user/profile_view/1ce-3
463	https://www.jjq-example.net/user/profile_view/1cf-636
464	https://www.jjq-example.net/search?q=/1d0-860
465	https://www.jjq-example.net/user/profile_view/1d1-81
466	https://cdn7.vvk-example.org/user/profile_view/1d2-860
467	https://shop.qzx-example.com/user/profile_view/1d3-968
468	https://shop.qzx-example.com/user/profile_view/1d4-760
469	https://www.jjq-example.net/search?q=/1d5-172
470	https://www.jjq-example.net/catalogue/items/1d6-437
471	https://www.jjq-example.net/catalogue/items/1d7-635
472	https://www.jjq-example.net/wiki/Café/1d8-727
473	https://shop.qzx-example.com/search?q=/1d9-616
474	https://shop.qzx-example.com/Archive/2024/Q3/1da-348
475	https://www.jjq-example.net/wiki/Café/1db-27
476	https://www.jjq-example.net/catalogue/items/1dc-508
477	https://shop.qzx-example.com/Archive/2024/Q3/1dd-299
478	https://www.jjq-example.net/user/profile_view/1de-469
479	https://shop.qzx-example.com/search?q=/1df-364
480	https://shop.qzx-example.com/wiki/Café/1e0-345
481	https://cdn7.vvk-example.org/wiki/Café/1e1-967
482	https://cdn7.vvk-example.org/catalogue/items/1e2-318
483	https://www.jjq-example.net/Archive/2024/Q3/1e3-563
484	https://cdn7.vvk-example.org/catalogue/items/1e4-791
485	https://www.jjq-example.net/search?q=/1e5-565
486	https://cdn7.vvk-example.org/catalogue/items/1e6-466
487	https://cdn7.vvk-example.org/catalogue/items/1e7-413
488	https://cdn7.vvk-example.org/wiki/Café/1e8-52
489	https://shop.qzx-example.com/Archive/2024/Q3/1e9-757
490	https://shop.qzx-example.com/Archive/2024/Q3/1ea-697
491	https://www.jjq-example.net/search?q=/1eb-719
492	https://cdn7.vvk-example.org/user/profile_view/1ec-780
493	https://www.jjq-example.net/search?q=/1ed-348
494	https://cdn7.vvk-example.org/Archive/2024/Q3/1ee-213
495	https://shop.qzx-example.com/search?q=/1ef-337
496	https://shop.qzx-example.com/search?q=/1f0-690
497	https://www.jjq-example.net/search?q=/1f1-697
498	https://cdn7.vvk-example.org/user/profile_view/1f2-938
499	https://shop.qzx-example.com/Archive/2024/Q3/1f3-866
500	https://www.jjq-example.net/catalogue/items/1f4-598
501	https://shop.qzx-example.com/search?q=/1f5-159
502	https://cdn7.vvk-example.org/Archive/2024/Q3/1f6-298
503	https://www.jjq-example.net/Archive/2024/Q3/1f7-330
504	https://cdn7.vvk-example.org/wiki/Café/1f8-615
505	https://cdn7.vvk-example.org/user/profile_view/1f9-1
506	https://shop.qzx-example.com/search?q=/1fa-44
507	https://cdn7.vvk-example.org/user/profile_view/1fb-349
508	https://shop.qzx-example.com/wiki/Café/1fc-931
509	https://www.jjq-example.net/Archive/2024/Q3/1fd-765
510	https://www.jjq-example.net/user/profile_view/1fe-71
511	https://www.jjq-example.net/wiki/Café/1ff-285
512	https://shop.qzx-example.com/search?q=/200-173
513	https://shop.qzx-example.com/user/profile_view/201-593
514	https://shop.qzx-example.com/search?q=/202-647
515	https://www.jjq-example.net/search?q=/203-393
516	https://cdn7.vvk-example.org/Archive/2024/Q3/204-318
517	https://cdn7.vvk-example.org/catalogue/items/205-438
518	https://www.jjq-example.net/Archive/2024/Q3/206-968
519	https://cdn7.vvk-example.org/search?q=/207-539
520	https://www.jjq-example.net/Archive/2024/Q3/208-350
521	https://shop.qzx-example.com/wiki/Café/209-810
522	https://shop.qzx-example.com/catalogue/items/20a-768
523	https://www.jjq-example.net/user/profile_view/20b-803
524	https://www.jjq-example.net/search?q=/20c-393
525	https://cdn7.vvk-example.org/wiki/Café/20d-972
526	https://shop.qzx-example.com/search?q=/20e-934
527	https://cdn7.vvk-example.org/search?q=/20f-817
528	https://shop.qzx-example.com/catalogue/items/210-370
529	https://www.jjq-example.net/user/profile_view/211-696
530	https://shop.qzx-example.com/Archive/2024/Q3/212-642
531	https://www.jjq-example.net/wiki/Café/213-19
532	https://www.jjq-example.net/user/profile_view/214-585
533	https://shop.qzx-example.com/Archive/2024/Q3/215-189
534	https://cdn7.vvk-example.org/catalogue/items/216-586
535	https://cdn7.vvk-example.org/user/profile_view/217-761
536	https://www.jjq-example.net/wiki/Café/218-884
537	https://www.jjq-example.net/catalogue/items/219-980
538	https://shop.qzx-example.com/user/profile_view/21a-451
539	https://shop.qzx-example.com/wiki/Café/21b-649
540	https://cdn7.vvk-example.org/Archive/2024/Q3/21c-258
541	https://cdn7.vvk-example.org/Archive/2024/Q3/21d-624
542	https://cdn7.vvk-example.org/catalogue/items/21e-314
543	https://shop.qzx-example.com/wiki/Café/21f-11
544	https://cdn7.vvk-example.org/user/profile_view/220-780
545	https://cdn7.vvk-example.org/wiki/Café/221-446
546	https://www.jjq-example.net/wiki/Café/222-713
547	https://shop.qzx-example.com/search?q=/223-476
548	https://cdn7.vvk-example.org/search?q=/224-129
549	https://www.jjq-example.net/Archive/2024/Q3/225-335
550	https://shop.qzx-example.com/wiki/Café/226-485
551	https://www.jjq-example.net/user/profile_view/227-42
552	https://shop.qzx-example.com/search?q=/228-885
553	https://cdn7.vvk-example.org/Archive/2024/Q3/229-4
554	https://shop.qzx-example.com/user/profile_view/22a-734
555	https://shop.qzx-example.com/search?q=/22b-482
556	https://shop.qzx-example.com/Archive/2024/Q3/22c-950
557	https://shop.qzx-example.com/Archive/2024/Q3/22d-402
558	https://shop.qzx-example.com/Archive/2024/Q3/22e-416
559	https://www.jjq-example.net/user/profile_view/22f-609
560	https://shop.qzx-example.com/wiki/Café/230-887
561	https://cdn7.vvk-example.org/search?q=/231-61
562	https://shop.qzx-example.com/user/profile_view/232-914
563	https://shop.qzx-example.com/wiki/Café/233-722
564	https://www.jjq-example.net/catalogue/items/234-747
565	https://www.jjq-example.net/catalogue/items/235-843
566	https://www.jjq-example.net/wiki/Café/236-972
567	https://shop.qzx-example.com/Archive/2024/Q3/237-819
568	https://www.jjq-example.net/catalogue/items/238-82
569	https://www.jjq-example.net/user/profile_view/239-832
570	https://cdn7.vvk-example.org/user/profile_view/23a-819
571	https://cdn7.vvk-example.org/Archive/2024/Q3/23b-717
572	https://www.jjq-example.net/Archive/2024/Q3/23c-801
573	https://cdn7.vvk-example.org/search?q=/23d-957
574	https://cdn7.vvk-example.org/user/profile_view/23e-774
575	https://cdn7.vvk-example.org/search?q=/23f-156
576	https://shop.qzx-example.com/search?q=/240-181
577	https://www.jjq-example.net/search?q=/241-34
578	https://cdn7.vvk-example.org/catalogue/items/242-197
579	https://www.jjq-example.net/wiki/Café/243-625
580	https://shop.qzx-example.com/wiki/Café/244-534
581	https://shop.qzx-example.com/Archive/2024/Q3/245-934
582	https://www.jjq-example.net/user/profile_view/246-487
583	https://www.jjq-example.net/catalogue/items/247-556
584	https://shop.qzx-example.com/search?q=/248-351
585	https://shop.qzx-example.com/catalogue/items/249-106
586	https://cdn7.vvk-example.org/search?q=/24a-360
587	https://www.jjq-example.net/wiki/Café/24b-343
588	https://cdn7.vvk-example.org/search?q=/24c-370
589	https://www.jjq-example.net/catalogue/items/24d-139
590	https://cdn7.vvk-example.org/catalogue/items/24e-186
591	https://www.jjq-example.net/user/profile_view/24f-19
592	https://cdn7.vvk-example.org/search?q=/250-197
593	https://shop.qzx-example.com/wiki/Café/251-660
594	https://shop.qzx-example.com/Archive/2024/Q3/252-815
595	https://cdn7.vvk-example.org/catalogue/items/253-614
596	https://www.jjq-example.net/user/profile_view/254-366
597	https://shop.qzx-example.com/wiki/Café/255-55
598	https://cdn7.vvk-example.org/Archive/2024/Q3/256-618
599	https://www.jjq-example.net/Archive/2024/Q3/257-688
600	https://cdn7.vvk-example.org/search?q=/258-869
601	https://cdn7.vvk-example.org/wiki/Café/259-185
602	https://shop.qzx-example.com/wiki/Café/25a-821
603	https://cdn7.vvk-example.org/user/profile_view/25b-972
604	https://cdn7.vvk-example.org/catalogue/items/25c-366
605	https://shop.qzx-example.com/catalogue/items/25d-26
606	https://cdn7.vvk-example.org/catalogue/items/25e-181
607	https://cdn7.vvk-example.org/search?q=/25f-707
608	https://www.jjq-example.net/catalogue/items/260-330
609	https://cdn7.vvk-example.org/search?q=/261-763
610	https://www.jjq-example.net/wiki/Café/262-487
611	https://shop.qzx-example.com/catalogue/items/263-548
612	https://cdn7.vvk-example.org/Archive/2024/Q3/264-28
613	https://www.jjq-example.net/search?q=/265-98
614	https://shop.qzx-example.com/Archive/2024/Q3/266-367
615	https://shop.qzx-example.com/wiki/Café/267-991
616	https://shop.qzx-example.com/user/profile_view/268-930
617	https://www.jjq-example.net/Archive/2024/Q3/269-982
618	https://shop.qzx-example.com/catalogue/items/26a-385
619	https://cdn7.vvk-example.org/user/profile_view/26b-967
620	https://www.jjq-example.net/user/profile_view/26c-164
621	https://shop.qzx-example.com/user/profile_view/26d-655
622	https://www.jjq-example.net/user/profile_view/26e-965
623	https://www.jjq-example.net/Archive/2024/Q3/26f-968
624	https://shop.qzx-example.com/wiki/Café/270-981
625	https://www.jjq-example.net/wiki/Café/271-45
626	https://shop.qzx-example.com/user/profile_view/272-650
627	https://cdn7.vvk-example.org/Archive/2024/Q3/273-174
628	https://shop.qzx-example.com/Archive/2024/Q3/274-231
629	https://shop.qzx-example.com/wiki/Café/275-474
630	https://cdn7.vvk-example.org/search?q=/276-141
631	https://cdn7.vvk-example.org/search?q=/277-789
632	https://shop.qzx-example.com/user/profile_view/278-952
633	https://www.jjq-example.net/catalogue/items/279-703
634	https://cdn7.vvk-example.org/user/profile_view/27a-152
635	https://shop.qzx-example.com/catalogue/items/27b-843
636	https://cdn7.vvk-example.org/search?q=/27c-3
637	https://shop.qzx-example.com/catalogue/items/27d-795
638	https://shop.qzx-example.com/search?q=/27e-626
639	https://shop.qzx-example.com/user/profile_view/27f-689
640	https://cdn7.vvk-example.org/catalogue/items/280-428
641	https://cdn7.vvk-example.org/search?q=/281-935
642	https://www.jjq-example.net/Archive/2024/Q3/282-728
643	https://shop.qzx-example.com/user/profile_view/283-372
644	https://www.jjq-example.net/user/profile_view/284-546
645	https://cdn7.vvk-example.org/catalogue/items/285-132
646	https://cdn7.vvk-example.org/search?q=/286-674
647	https://cdn7.vvk-example.org/catalogue/items/287-441
648	https://cdn7.vvk-example.org/user/profile_view/288-482
649	https://cdn7.vvk-example.org/user/profile_view/289-938
650	https://cdn7.vvk-example.org/user/profile_view/28a-660
651	https://cdn7.vvk-example.org/wiki/Café/28b-942
652	https://www.jjq-example.net/catalogue/items/28c-855
653	https://cdn7.vvk-example.org/Archive/2024/Q3/28d-906
654	https://www.jjq-example.net/Archive/2024/Q3/28e-555
655	https://shop.qzx-example.com/search?q=/28f-626
656	https://cdn7.vvk-example.org/user/profile_view/290-282
657	https://shop.qzx-example.com/search?q=/291-329
658	https://cdn7.vvk-example.org/catalogue/items/292-547
659	https://shop.qzx-example.com/user/profile_view/293-730
660	https://cdn7.vvk-example.org/catalogue/items/294-786
661	https://cdn7.vvk-example.org/wiki/Café/295-443
662	https://shop.qzx-example.com/wiki/Café/296-618
663	https://cdn7.vvk-example.org/user/profile_view/297-173
664	https://cdn7.vvk-example.org/wiki/Café/298-420
665	https://shop.qzx-example.com/search?q=/299-940
666	https://cdn7.vvk-example.org/search?q=/29a-115
667	https://cdn7.vvk-example.org/Archive/2024/Q3/29b-146
668	https://www.jjq-example.net/Archive/2024/Q3/29c-784
669	https://cdn7.vvk-example.org/search?q=/29d-771
670	https://shop.qzx-example.com/user/profile_view/29e-898
671	https://cdn7.vvk-example.org/user/profile_view/29f-740
672	https://www.jjq-example.net/Archive/2024/Q3/2a0-303
673	https://cdn7.vvk-example.org/catalogue/items/2a1-298
674	https://www.jjq-example.net/wiki/Café/2a2-35
675	https://www.jjq-example.net/wiki/Café/2a3-275
676	https://cdn7.vvk-example.org/user/profile_view/2a4-355
677	https://shop.qzx-example.com/user/profile_view/2a5-112
678	https://www.jjq-example.net/Archive/2024/Q3/2a6-169
679	https://shop.qzx-example.com/wiki/Café/2a7-590
680	https://cdn7.vvk-example.org/wiki/Café/2a8-77
681	https://www.jjq-example.net/catalogue/items/2a9-796
682	https://cdn7.vvk-example.org/search?q=/2aa-743
683	https://www.jjq-example.net/user/profile_view/2ab-173
684	https://shop.qzx-example.com/user/profile_view/2ac-168
685	https://shop.qzx-example.com/catalogue/items/2ad-537
686	https://shop.qzx-example.com/wiki/Café/2ae-365
687	https://www.jjq-example.net/Archive/2024/Q3/2af-733
688	https://cdn7.vvk-example.org/catalogue/items/2b0-821
689	https://cdn7.vvk-example.org/Archive/2024/Q3/2b1-920
690	https://shop.qzx-example.com/Archive/2024/Q3/2b2-643
691	https://www.jjq-example.net/Archive/2024/Q3/2b3-545
692	https://www.jjq-example.net/user/profile_view/2b4-934
693	https://cdn7.vvk-example.org/search?q=/2b5-312
694	https://shop.qzx-example.com/wiki/Café/2b6-354
695	https://cdn7.vvk-example.org/wiki/Café/2b7-523
696	https://cdn7.vvk-example.org/wiki/Café/2b8-416
697	https://shop.qzx-example.com/user/profile_view/2b9-151
698	https://shop.qzx-example.com/search?q=/2ba-609
699	https://www.jjq-example.net/search?q=/2bb-109
700	https://www.jjq-example.net/user/profile_view/2bc-610
701	https://www.jjq-example.net/search?q=/2bd-525
702	https://shop.qzx-example.com/Archive/2024/Q3/2be-705
703	https://www.jjq-example.net/search?q=/2bf-172
704	https://cdn7.vvk-example.org/catalogue/items/2c0-812
705	https://shop.qzx-example.com/catalogue/items/2c1-118
706	https://cdn7.vvk-example.org/wiki/Café/2c2-325
707	https://shop.qzx-example.com/wiki/Café/2c3-377
708	https://www.jjq-example.net/Archive/2024/Q3/2c4-682
709	https://cdn7.vvk-example.org/user/profile_view/2c5-944
710	https://shop.qzx-example.com/search?q=/2c6-564
711	https://shop.qzx-example.com/search?q=/2c7-942
712	https://shop.qzx-example.com/catalogue/items/2c8-847
713	https://www.jjq-example.net/user/profile_view/2c9-899
714	https://www.jjq-example.net/wiki/Café/2ca-622
715	https://www.jjq-example.net/user/profile_view/2cb-448
716	https://www.jjq-example.net/wiki/Café/2cc-270
717	https://shop.qzx-example.com/search?q=/2cd-137
718	https://cdn7.vvk-example.org/user/profile_view/2ce-906
719	https://cdn7.vvk-example.org/search?q=/2cf-54
720	https://cdn7.vvk-example.org/catalogue/items/2d0-659
721	https://www.jjq-example.net/wiki/Café/2d1-342
722	https://shop.qzx-example.com/search?q=/2d2-894
723	https://cdn7.vvk-example.org/catalogue/items/2d3-491
724	https://www.jjq-example.net/catalogue/items/2d4-275
725	https://www.jjq-example.net/wiki/Café/2d5-564
726	https://www.jjq-example.net/wiki/Café/2d6-484
727	https://cdn7.vvk-example.org/user/profile_view/2d7-235
728	https://www.jjq-example.net/Archive/2024/Q3/2d8-163
729	https://cdn7.vvk-example.org/search?q=/2d9-851
730	https://shop.qzx-example.com/wiki/Café/2da-70
731	https://shop.qzx-example.com/wiki/Café/2db-402
732	https://www.jjq-example.net/wiki/Café/2dc-569
733	https://shop.qzx-example.com/Archive/2024/Q3/2dd-493
734	https://shop.qzx-example.com/catalogue/items/2de-303
735	https://shop.qzx-example.com/Archive/2024/Q3/2df-831
736	https://shop.qzx-example.com/user/profile_view/2e0-674
737	https://shop.qzx-example.com/user/profile_view/2e1-600
738	https://www.jjq-example.net/user/profile_view/2e2-7
739	https://shop.qzx-example.com/wiki/Café/2e3-571
740	https://www.jjq-example.net/search?q=/2e4-502
741	https://www.jjq-example.net/catalogue/items/2e5-953
742	https://cdn7.vvk-example.org/search?q=/2e6-355
743	https://cdn7.vvk-example.org/catalogue/items/2e7-702
744	https://shop.qzx-example.com/user/profile_view/2e8-232
745	https://cdn7.vvk-example.org/Archive/2024/Q3/2e9-281
746	https://shop.qzx-example.com/catalogue/items/2ea-507
747	https://cdn7.vvk-example.org/search?q=/2eb-948
748	https://cdn7.vvk-example.org/catalogue/items/2ec-79
749	https://cdn7.vvk-example.org/search?q=/2ed-432
750	https://shop.qzx-example.com/Archive/2024/Q3/2ee-986
751	https://cdn7.vvk-example.org/user/profile_view/2ef-237
752	https://cdn7.vvk-example.org/user/profile_view/2f0-760
753	https://cdn7.vvk-example.org/Archive/2024/Q3/2f1-289
754	https://cdn7.vvk-example.org/search?q=/2f2-132
755	https://shop.qzx-example.com/wiki/Café/2f3-363
756	https://www.jjq-example.net/wiki/Café/2f4-234
757	https://www.jjq-example.net/Archive/2024/Q3/2f5-647
758	https://cdn7.vvk-example.org/wiki/Café/2f6-284
759	https://cdn7.vvk-example.org/wiki/Café/2f7-785
760	https://www.jjq-example.net/Archive/2024/Q3/2f8-887
761	https://shop.qzx-example.com/wiki/Café/2f9-925
762	https://cdn7.vvk-example.org/catalogue/items/2fa-456
763	https://shop.qzx-example.com/Archive/2024/Q3/2fb-955
764	https://shop.qzx-example.com/user/profile_view/2fc-951
765	https://cdn7.vvk-example.org/wiki/Café/2fd-234
766	https://shop.qzx-example.com/wiki/Café/2fe-998
767	https://cdn7.vvk-example.org/wiki/Café/2ff-525
768	https://cdn7.vvk-example.org/search?q=/300-848
769	https://www.jjq-example.net/user/profile_view/301-691
770	https://cdn7.vvk-example.org/search?q=/302-318
771	https://cdn7.vvk-example.org/user/profile_view/303-322
772	https://www.jjq-example.net/catalogue/items/304-94
773	https://cdn7.vvk-example.org/Archive/2024/Q3/305-403
774	https://shop.qzx-example.com/wiki/Café/306-49
775	https://www.jjq-example.net/catalogue/items/307-416
776	https://shop.qzx-example.com/Archive/2024/Q3/308-205
777	https://www.jjq-example.net/Archive/2024/Q3/309-182
778	https://shop.qzx-example.com/user/profile_view/30a-816
779	https://www.jjq-example.net/Archive/2024/Q3/30b-28
780	https://shop.qzx-example.com/catalogue/items/30c-8
781	https://cdn7.vvk-example.org/search?q=/30d-4
782	https://shop.qzx-example.com/catalogue/items/30e-841
783	https://www.jjq-example.net/search?q=/30f-957
784	https://shop.qzx-example.com/catalogue/items/310-758
785	https://cdn7.vvk-example.org/user/profile_view/311-868
786	https://shop.qzx-example.com/search?q=/312-918
787	https://www.jjq-example.net/wiki/Café/313-68
788	https://www.jjq-example.net/user/profile_view/314-948
789	https://shop.qzx-example.com/user/profile_view/315-950
790	https://cdn7.vvk-example.org/wiki/Café/316-486
791	https://shop.qzx-example.com/wiki/Café/317-215
792	https://cdn7.vvk-example.org/catalogue/items/318-630
793	https://cdn7.vvk-example.org/catalogue/items/319-596
794	https://cdn7.vvk-example.org/Archive/2024/Q3/31a-846
795	https://cdn7.vvk-example.org/wiki/Café/31b-656
796	https://shop.qzx-example.com/search?q=/31c-529
797	https://shop.qzx-example.com/Archive/2024/Q3/31d-967
798	https://shop.qzx-example.com/catalogue/items/31e-279
799	https://shop.qzx-example.com/user/profile_view/31f-635
800	https://www.jjq-example.net/user/profile_view/320-388
801	https://shop.qzx-example.com/search?q=/321-999
802	https://www.jjq-example.net/Archive/2024/Q3/322-206
803	https://cdn7.vvk-example.org/search?q=/323-512
804	https://shop.qzx-example.com/search?q=/324-108
805	https://www.jjq-example.net/wiki/Café/325-127
806	https://www.jjq-example.net/wiki/Café/326-481
807	https://shop.qzx-example.com/wiki/Café/327-560
808	https://cdn7.vvk-example.org/user/profile_view/328-426
809	https://cdn7.vvk-example.org/wiki/Café/329-80
810	https://www.jjq-example.net/search?q=/32a-343
811	https://shop.qzx-example.com/wiki/Café/32b-254
812	https://cdn7.vvk-example.org/wiki/Café/32c-793
813	https://cdn7.vvk-example.org/catalogue/items/32d-457
814	https://www.jjq-example.net/catalogue/items/32e-565
815	https://cdn7.vvk-example.org/wiki/Café/32f-229
816	https://cdn7.vvk-example.org/user/profile_view/330-259
817	https://cdn7.vvk-example.org/wiki/Café/331-144
818	https://shop.qzx-example.com/wiki/Café/332-290
819	https://cdn7.vvk-example.org/wiki/Café/333-613
820	https://shop.qzx-example.com/search?q=/334-700
821	https://shop.qzx-example.com/user/profile_view/335-307
822	https://www.jjq-example.net/catalogue/items/336-968
823	https://shop.qzx-example.com/user/profile_view/337-351
824	https://shop.qzx-example.com/Archive/2024/Q3/338-890
825	https://www.jjq-example.net/user/profile_view/339-784
826	https://cdn7.vvk-example.org/wiki/Café/33a-694
827	https://shop.qzx-example.com/wiki/Café/33b-508
828	https://shop.qzx-example.com/user/profile_view/33c-400
829	https://shop.qzx-example.com/Archive/2024/Q3/33d-908
830	https://www.jjq-example.net/search?q=/33e-192
831	https://www.jjq-example.net/Archive/2024/Q3/33f-187
832	https://www.jjq-example.net/search?q=/340-729
833	https://www.jjq-example.net/search?q=/341-444
834	https://shop.qzx-example.com/search?q=/342-505
835	https://www.jjq-example.net/search?q=/343-951
836	https://shop.qzx-example.com/search?q=/344-451
837	https://shop.qzx-example.com/user/profile_view/345-499
838	https://www.jjq-example.net/Archive/2024/Q3/346-569
839	https://www.jjq-example.net/user/profile_view/347-0
840	https://shop.qzx-example.com/catalogue/items/348-137
841	https://shop.qzx-example.com/wiki/Café/349-895
842	https://www.jjq-example.net/search?q=/34a-229
843	https://www.jjq-example.net/catalogue/items/34b-882
844	https://www.jjq-example.net/wiki/Café/34c-946
845	https://www.jjq-example.net/Archive/2024/Q3/34d-906
846	https://www.jjq-example.net/Archive/2024/Q3/34e-505
847	https://www.jjq-example.net/user/profile_view/34f-167
848	https://cdn7.vvk-example.org/search?q=/350-863
849	https://cdn7.vvk-example.org/wiki/Café/351-400
850	https://cdn7.vvk-example.org/Archive/2024/Q3/352-866
851	https://cdn7.vvk-example.org/catalogue/items/353-150
852	https://shop.qzx-example.com/catalogue/items/354-769
853	https://shop.qzx-example.com/wiki/Café/355-973
854	https://cdn7.vvk-example.org/search?q=/356-215
855	https://cdn7.vvk-example.org/catalogue/items/357-21
856	https://cdn7.vvk-example.org/user/profile_view/358-89
857	https://cdn7.vvk-example.org/search?q=/359-583
858	https://cdn7.vvk-example.org/search?q=/35a-215
859	https://www.jjq-example.net/catalogue/items/35b-983
860	https://www.jjq-example.net/user/profile_view/35c-543
861	https://www.jjq-example.net/wiki/Café/35d-316
862	https://cdn7.vvk-example.org/search?q=/35e-550
863	https://shop.qzx-example.com/catalogue/items/35f-619
864	https://www.jjq-example.net/wiki/Café/360-770
865	https://shop.qzx-example.com/user/profile_view/361-429
866	https://www.jjq-example.net/Archive/2024/Q3/362-319
867	https://shop.qzx-example.com/catalogue/items/363-785
868	https://shop.qzx-example.com/search?q=/364-991
869	https://shop.qzx-example.com/search?q=/365-884
870	https://www.jjq-example.net/Archive/2024/Q3/366-157
871	https://cdn7.vvk-example.org/Archive/2024/Q3/367-112
872	https://www.jjq-example.net/wiki/Café/368-285
873	https://shop.qzx-example.com/wiki/Café/369-393
874	https://www.jjq-example.net/search?q=/36a-949
875	https://cdn7.vvk-example.org/user/profile_view/36b-843
876	https://www.jjq-example.net/Archive/2024/Q3/36c-958
877	https://shop.qzx-example.com/catalogue/items/36d-158
878	https://cdn7.vvk-example.org/search?q=/36e-577
879	https://cdn7.vvk-example.org/catalogue/items/36f-978
880	https://www.jjq-example.net/wiki/Café/370-445
881	https://cdn7.vvk-example.org/wiki/Café/371-746
882	https://shop.qzx-example.com/catalogue/items/372-444
883	https://www.jjq-example.net/user/profile_view/373-779
884	https://shop.qzx-example.com/catalogue/items/374-121
885	https://www.jjq-example.net/wiki/Café/375-253
886	https://shop.qzx-example.com/Archive/2024/Q3/376-270
887	https://cdn7.vvk-example.org/catalogue/items/377-352
888	https://cdn7.vvk-example.org/Archive/2024/Q3/378-630
889	https://www.jjq-example.net/user/profile_view/379-762
890	https://www.jjq-example.net/search?q=/37a-61
891	https://cdn7.vvk-example.org/search?q=/37b-565
892	https://shop.qzx-example.com/user/profile_view/37c-929
893	https://cdn7.vvk-example.org/catalogue/items/37d-652
894	https://cdn7.vvk-example.org/Archive/2024/Q3/37e-140
895	https://cdn7.vvk-example.org/catalogue/items/37f-628
896	https://www.jjq-example.net/wiki/Café/380-978
897	https://shop.qzx-example.com/Archive/2024/Q3/381-584
898	https://shop.qzx-example.com/search?q=/382-76
899	https://www.jjq-example.net/user/profile_view/383-496
900	https://shop.qzx-example.com/search?q=/384-860
901	https://shop.qzx-example.com/Archive/2024/Q3/385-99
902	https://www.jjq-example.net/user/profile_view/386-181
903	https://www.jjq-example.net/user/profile_view/387-408
904	https://shop.qzx-example.com/search?q=/388-715
905	https://www.jjq-example.net/wiki/Café/389-356
906	https://shop.qzx-example.com/Archive/2024/Q3/38a-738
907	https://cdn7.vvk-example.org/search?q=/38b-872
908	https://shop.qzx-example.com/user/profile_view/38c-476
909	https://cdn7.vvk-example.org/user/profile_view/38d-283
910	https://www.jjq-example.net/catalogue/items/38e-85
911	https://www.jjq-example.net/Archive/2024/Q3/38f-315
912	https://www.jjq-example.net/Archive/2024/Q3/390-35
913	https://shop.qzx-example.com/search?q=/391-14
914	https://cdn7.vvk-example.org/catalogue/items/392-170
915	https://www.jjq-example.net/Archive/2024/Q3/393-206
916	https://www.jjq-example.net/search?q=/394-354
917	https://cdn7.vvk-example.org/catalogue/items/395-424
918	https://www.jjq-example.net/search?q=/396-851
919	https://cdn7.vvk-example.org/catalogue/items/397-82
920	https://www.jjq-example.net/wiki/Café/398-331
921	https://shop.qzx-example.com/Archive/2024/Q3/399-246
922	https://www.jjq-example.net/wiki/Café/39a-689
923	https://www.jjq-example.net/Archive/2024/Q3/39b-32
924	https://shop.qzx-example.com/catalogue/items/39c-653
925	https://cdn7.vvk-example.org/catalogue/items/39d-891
926	https://www.jjq-example.net/Archive/2024/Q3/39e-324
927	https://www.jjq-example.net/Archive/2024/Q3/39f-49
928	https://www.jjq-example.net/user/profile_view/3a0-869
929	https://www.jjq-example.net/search?q=/3a1-143
930	https://cdn7.vvk-example.org/search?q=/3a2-57
931	https://cdn7.vvk-example.org/wiki/Café/3a3-287
932	https://www.jjq-example.net/user/profile_view/3a4-259
933	https://cdn7.vvk-example.org/search?q=/3a5-501
934	https://cdn7.vvk-example.org/catalogue/items/3a6-433
935	https://cdn7.vvk-example.org/user/profile_view/3a7-533
936	https://shop.qzx-example.com/user/profile_view/3a8-723
937	https://cdn7.vvk-example.org/wiki/Café/3a9-31
938	https://shop.qzx-example.com/catalogue/items/3aa-315
939	https://shop.qzx-example.com/user/profile_view/3ab-925
940	https://shop.qzx-example.com/wiki/Café/3ac-15
941	https://cdn7.vvk-example.org/search?q=/3ad-423
942	https://shop.qzx-example.com/search?q=/3ae-252
943	https://cdn7.vvk-example.org/Archive/2024/Q3/3af-274
944	https://cdn7.vvk-example.org/wiki/Café/3b0-482
945	https://www.jjq-example.net/catalogue/items/3b1-168
946	https://www.jjq-example.net/search?q=/3b2-365
947	https://shop.qzx-example.com/user/profile_view/3b3-154
948	https://shop.qzx-example.com/Archive/2024/Q3/3b4-807
949	https://shop.qzx-example.com/user/profile_view/3b5-564
950	https://cdn7.vvk-example.org/search?q=/3b6-27
951	https://shop.qzx-example.com/user/profile_view/3b7-884
952	https://www.jjq-example.net/wiki/Café/3b8-947
953	https://www.jjq-example.net/user/profile_view/3b9-249
954	https://www.jjq-example.net/user/profile_view/3ba-902
955	https://www.jjq-example.net/user/profile_view/3bb-762
956	https://shop.qzx-example.com/search?q=/3bc-792
957	https://cdn7.vvk-example.org/catalogue/items/3bd-739
958	https://cdn7.vvk-example.org/user/profile_view/3be-63
959	https://cdn7.vvk-example.org/user/profile_view/3bf-390
960	https://www.jjq-example.net/wiki/Café/3c0-217
961	https://cdn7.vvk-example.org/search?q=/3c1-538
962	https://cdn7.vvk-example.org/catalogue/items/3c2-129
963	https://shop.qzx-example.com/search?q=/3c3-11
964	https://shop.qzx-example.com/catalogue/items/3c4-984
965	https://www.jjq-example.net/user/profile_view/3c5-763
966	https://cdn7.vvk-example.org/wiki/Café/3c6-690
967	https://cdn7.vvk-example.org/wiki/Café/3c7-996
968	https://cdn7.vvk-example.org/wiki/Café/3c8-264
969	https://www.jjq-example.net/catalogue/items/3c9-913
970	https://shop.qzx-example.com/search?q=/3ca-248
971	https://www.jjq-example.net/user/profile_view/3cb-878
972	https://shop.qzx-example.com/catalogue/items/3cc-523
973	https://shop.qzx-example.com/wiki/Café/3cd-254
974	https://cdn7.vvk-example.org/user/profile_view/3ce-614
975	https://www.jjq-example.net/search?q=/3cf-296
976	https://shop.qzx-example.com/search?q=/3d0-151
977	https://cdn7.vvk-example.org/Archive/2024/Q3/3d1-375
978	https://cdn7.vvk-example.org/search?q=/3d2-657
979	https://www.jjq-example.net/Archive/2024/Q3/3d3-136
980	https://shop.qzx-example.com/wiki/Café/3d4-826
981	https://www.jjq-example.net/user/profile_view/3d5-623
982	https://cdn7.vvk-example.org/Archive/2024/Q3/3d6-484
983	https://cdn7.vvk-example.org/wiki/Café/3d7-142
984	https://cdn7.vvk-example.org/Archive/2024/Q3/3d8-960
985	https://www.jjq-example.net/Archive/2024/Q3/3d9-357
986	https://www.jjq-example.net/search?q=/3da-389
987	https://cdn7.vvk-example.org/search?q=/3db-410
988	https://www.jjq-example.net/search?q=/3dc-305
989	https://www.jjq-example.net/search?q=/3dd-863
990	https://shop.qzx-example.com/user/profile_view/3de-441
991	https://shop.qzx-example.com/Archive/2024/Q3/3df-526
992	https://shop.qzx-example.com/search?q=/3e0-143
993	https://www.jjq-example.net/search?q=/3e1-774
994	https://www.jjq-example.net/search?q=/3e2-856
995	https://www.jjq-example.net/wiki/Café/3e3-939
996	https://cdn7.vvk-example.org/Archive/2024/Q3/3e4-443
997	https://cdn7.vvk-example.org/wiki/Café/3e5-928
998	https://www.jjq-example.net/search?q=/3e6-53
999	https://www.jjq-example.net/user/profile_view/3e7-991
\.


--
-- Data for Name: shard_0; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.shard_0 (id, k) FROM stdin;
2	a
3	A
7	ab
9	abc%
10	abc_
11	abd
19	tab\there
22	
27	é
35	‏שלום‎
36	👩‍👩‍👧‍👦
39	퟿z
41	􏿿
\.


--
-- Data for Name: shard_1; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.shard_1 (id, k) FROM stdin;
1	 
4	B
12	ab\\
16	"q"
25	{a,b}
29	École
30	ÿ
31	ÿÿ
43	a􏿿
\.


--
-- Data for Name: shard_2; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.shard_2 (id, k) FROM stdin;
0	
5	a 
13	abcd
14	Zebra
20	
21	
28	é
32	ß
33	Привет
34	日本語
37	🇳🇴
38	퟿
40	
42	􏿿z
44	a􏿿z
\.


--
-- Data for Name: shard_3; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.shard_3 (id, k) FROM stdin;
6	a  
8	abc
15	it's
17	﻿bom
18	line\r\nbreak
23	NULL
24	\\N
26	\\x00
\.


--
-- Data for Name: visits; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.visits (id, url) FROM stdin;
0	https://cdn7.vvk-example.org/wiki/Café/0-41
1	https://cdn7.vvk-example.org/search?q=/1-497
2	https://cdn7.vvk-example.org/Archive/2024/Q3/2-991
3	https://cdn7.vvk-example.org/Archive/2024/Q3/3-597
4	https://shop.qzx-example.com/search?q=/4-142
5	https://cdn7.vvk-example.org/user/profile_view/5-773
6	https://shop.qzx-example.com/search?q=/6-818
7	https://cdn7.vvk-example.org/search?q=/7-722
8	https://www.jjq-example.net/user/profile_view/8-317
9	https://shop.qzx-example.com/catalogue/items/9-920
10	https://www.jjq-example.net/Archive/2024/Q3/a-483
11	https://www.jjq-example.net/catalogue/items/b-362
12	https://cdn7.vvk-example.org/Archive/2024/Q3/c-625
13	https://www.jjq-example.net/user/profile_view/d-989
14	https://www.jjq-example.net/wiki/Café/e-453
15	https://www.jjq-example.net/Archive/2024/Q3/f-63
16	https://www.jjq-example.net/catalogue/items/10-95
17	https://www.jjq-example.net/wiki/Café/11-727
18	https://www.jjq-example.net/catalogue/items/12-626
19	https://cdn7.vvk-example.org/Archive/2024/Q3/13-249
20	https://www.jjq-example.net/Archive/2024/Q3/14-720
21	https://shop.qzx-example.com/user/profile_view/15-939
22	https://www.jjq-example.net/user/profile_view/16-244
23	https://shop.qzx-example.com/search?q=/17-458
24	https://shop.qzx-example.com/catalogue/items/18-327
25	https://www.jjq-example.net/wiki/Café/19-111
26	https://cdn7.vvk-example.org/search?q=/1a-298
27	https://www.jjq-example.net/catalogue/items/1b-560
28	https://cdn7.vvk-example.org/search?q=/1c-208
29	https://www.jjq-example.net/search?q=/1d-601
30	https://cdn7.vvk-example.org/wiki/Café/1e-93
31	https://www.jjq-example.net/wiki/Café/1f-324
32	https://www.jjq-example.net/user/profile_view/20-297
33	https://shop.qzx-example.com/user/profile_view/21-841
34	https://shop.qzx-example.com/catalogue/items/22-627
35	https://www.jjq-example.net/Archive/2024/Q3/23-487
36	https://shop.qzx-example.com/catalogue/items/24-695
37	https://shop.qzx-example.com/user/profile_view/25-945
38	https://shop.qzx-example.com/catalogue/items/26-919
39	https://www.jjq-example.net/search?q=/27-699
40	https://cdn7.vvk-example.org/search?q=/28-282
41	https://www.jjq-example.net/user/profile_view/29-869
42	https://shop.qzx-example.com/search?q=/2a-845
43	https://cdn7.vvk-example.org/search?q=/2b-281
44	https://cdn7.vvk-example.org/wiki/Café/2c-676
45	https://www.jjq-example.net/Archive/2024/Q3/2d-84
46	https://cdn7.vvk-example.org/search?q=/2e-118
47	https://cdn7.vvk-example.org/search?q=/2f-645
48	https://cdn7.vvk-example.org/user/profile_view/30-248
49	https://shop.qzx-example.com/Archive/2024/Q3/31-119
50	https://www.jjq-example.net/user/profile_view/32-380
51	https://shop.qzx-example.com/Archive/2024/Q3/33-436
52	https://shop.qzx-example.com/catalogue/items/34-801
53	https://shop.qzx-example.com/user/profile_view/35-46
54	https://www.jjq-example.net/search?q=/36-616
55	https://www.jjq-example.net/catalogue/items/37-27
56	https://shop.qzx-example.com/user/profile_view/38-620
57	https://www.jjq-example.net/catalogue/items/39-400
58	https://shop.qzx-example.com/Archive/2024/Q3/3a-853
59	https://shop.qzx-example.com/catalogue/items/3b-620
60	https://shop.qzx-example.com/user/profile_view/3c-984
61	https://shop.qzx-example.com/catalogue/items/3d-490
62	https://shop.qzx-example.com/catalogue/items/3e-959
63	https://www.jjq-example.net/catalogue/items/3f-557
64	https://cdn7.vvk-example.org/search?q=/40-103
65	https://cdn7.vvk-example.org/catalogue/items/41-226
66	https://shop.qzx-example.com/Archive/2024/Q3/42-358
67	https://cdn7.vvk-example.org/user/profile_view/43-62
68	https://www.jjq-example.net/wiki/Café/44-40
69	https://www.jjq-example.net/catalogue/items/45-716
70	https://cdn7.vvk-example.org/user/profile_view/46-266
71	https://cdn7.vvk-example.org/wiki/Café/47-858
72	https://www.jjq-example.net/user/profile_view/48-714
73	https://www.jjq-example.net/user/profile_view/49-989
74	https://shop.qzx-example.com/user/profile_view/4a-865
75	https://shop.qzx-example.com/Archive/2024/Q3/4b-542
76	https://cdn7.vvk-example.org/catalogue/items/4c-611
77	https://cdn7.vvk-example.org/user/profile_view/4d-13
78	https://cdn7.vvk-example.org/wiki/Café/4e-921
79	https://www.jjq-example.net/search?q=/4f-939
80	https://cdn7.vvk-example.org/Archive/2024/Q3/50-397
81	https://www.jjq-example.net/Archive/2024/Q3/51-157
82	https://www.jjq-example.net/catalogue/items/52-468
83	https://www.jjq-example.net/catalogue/items/53-343
84	https://www.jjq-example.net/catalogue/items/54-557
85	https://cdn7.vvk-example.org/user/profile_view/55-245
86	https://cdn7.vvk-example.org/Archive/2024/Q3/56-624
87	https://cdn7.vvk-example.org/Archive/2024/Q3/57-604
88	https://www.jjq-example.net/search?q=/58-135
89	https://www.jjq-example.net/Archive/2024/Q3/59-397
90	https://www.jjq-example.net/wiki/Café/5a-848
91	https://www.jjq-example.net/catalogue/items/5b-1
92	https://www.jjq-example.net/user/profile_view/5c-715
93	https://cdn7.vvk-example.org/user/profile_view/5d-245
94	https://shop.qzx-example.com/wiki/Café/5e-387
95	https://www.jjq-example.net/search?q=/5f-895
96	https://cdn7.vvk-example.org/catalogue/items/60-411
97	https://www.jjq-example.net/search?q=/61-428
98	https://www.jjq-example.net/catalogue/items/62-169
99	https://cdn7.vvk-example.org/catalogue/items/63-265
100	https://www.jjq-example.net/user/profile_view/64-457
101	https://www.jjq-example.net/wiki/Café/65-929
102	https://www.jjq-example.net/search?q=/66-773
103	https://shop.qzx-example.com/catalogue/items/67-506
104	https://cdn7.vvk-example.org/Archive/2024/Q3/68-857
105	https://cdn7.vvk-example.org/catalogue/items/69-828
106	https://cdn7.vvk-example.org/user/profile_view/6a-561
107	https://www.jjq-example.net/catalogue/items/6b-857
108	https://www.jjq-example.net/user/profile_view/6c-15
109	https://cdn7.vvk-example.org/wiki/Café/6d-323
110	https://shop.qzx-example.com/user/profile_view/6e-14
111	https://www.jjq-example.net/catalogue/items/6f-842
112	https://www.jjq-example.net/search?q=/70-626
113	https://shop.qzx-example.com/user/profile_view/71-121
114	https://www.jjq-example.net/user/profile_view/72-894
115	https://cdn7.vvk-example.org/Archive/2024/Q3/73-705
116	https://shop.qzx-example.com/catalogue/items/74-487
117	https://cdn7.vvk-example.org/catalogue/items/75-22
118	https://cdn7.vvk-example.org/wiki/Café/76-819
119	https://shop.qzx-example.com/Archive/2024/Q3/77-136
120	https://www.jjq-example.net/search?q=/78-836
121	https://www.jjq-example.net/Archive/2024/Q3/79-117
122	https://shop.qzx-example.com/Archive/2024/Q3/7a-871
123	https://shop.qzx-example.com/catalogue/items/7b-41
124	https://shop.qzx-example.com/Archive/2024/Q3/7c-571
125	https://cdn7.vvk-example.org/Archive/2024/Q3/7d-960
126	https://www.jjq-example.net/catalogue/items/7e-866
127	https://www.jjq-example.net/search?q=/7f-671
128	https://cdn7.vvk-example.org/wiki/Café/80-655
129	https://cdn7.vvk-example.org/Archive/2024/Q3/81-892
130	https://www.jjq-example.net/user/profile_view/82-212
131	https://cdn7.vvk-example.org/search?q=/83-298
132	https://shop.qzx-example.com/user/profile_view/84-154
133	https://cdn7.vvk-example.org/Archive/2024/Q3/85-345
134	https://cdn7.vvk-example.org/catalogue/items/86-346
135	https://www.jjq-example.net/catalogue/items/87-42
136	https://cdn7.vvk-example.org/user/profile_view/88-153
137	https://www.jjq-example.net/Archive/2024/Q3/89-369
138	https://cdn7.vvk-example.org/search?q=/8a-132
139	https://cdn7.vvk-example.org/catalogue/items/8b-489
140	https://www.jjq-example.net/user/profile_view/8c-956
141	https://shop.qzx-example.com/Archive/2024/Q3/8d-183
142	https://www.jjq-example.net/catalogue/items/8e-309
143	https://cdn7.vvk-example.org/Archive/2024/Q3/8f-306
144	https://cdn7.vvk-example.org/catalogue/items/90-101
145	https://www.jjq-example.net/wiki/Café/91-485
146	https://cdn7.vvk-example.org/Archive/2024/Q3/92-127
147	https://cdn7.vvk-example.org/catalogue/items/93-716
148	https://cdn7.vvk-example.org/wiki/Café/94-38
149	https://cdn7.vvk-example.org/Archive/2024/Q3/95-752
150	https://www.jjq-example.net/user/profile_view/96-941
151	https://shop.qzx-example.com/search?q=/97-384
152	https://www.jjq-example.net/catalogue/items/98-67
153	https://shop.qzx-example.com/user/profile_view/99-767
154	https://shop.qzx-example.com/catalogue/items/9a-394
155	https://shop.qzx-example.com/catalogue/items/9b-403
156	https://www.jjq-example.net/search?q=/9c-296
157	https://cdn7.vvk-example.org/wiki/Café/9d-807
158	https://www.jjq-example.net/user/profile_view/9e-433
159	https://shop.qzx-example.com/Archive/2024/Q3/9f-225
160	https://cdn7.vvk-example.org/search?q=/a0-795
161	https://shop.qzx-example.com/wiki/Café/a1-196
162	https://cdn7.vvk-example.org/catalogue/items/a2-65
163	https://www.jjq-example.net/catalogue/items/a3-924
164	https://www.jjq-example.net/wiki/Café/a4-770
165	https://www.jjq-example.net/user/profile_view/a5-121
166	https://cdn7.vvk-example.org/wiki/Café/a6-262
167	https://shop.qzx-example.com/catalogue/items/a7-970
168	https://shop.qzx-example.com/search?q=/a8-149
169	https://shop.qzx-example.com/user/profile_view/a9-469
170	https://cdn7.vvk-example.org/Archive/2024/Q3/aa-559
171	https://shop.qzx-example.com/catalogue/items/ab-610
172	https://cdn7.vvk-example.org/user/profile_view/ac-577
173	https://cdn7.vvk-example.org/wiki/Café/ad-898
174	https://www.jjq-example.net/wiki/Café/ae-695
175	https://cdn7.vvk-example.org/wiki/Café/af-510
176	https://www.jjq-example.net/user/profile_view/b0-555
177	https://www.jjq-example.net/user/profile_view/b1-9
178	https://cdn7.vvk-example.org/Archive/2024/Q3/b2-837
179	https://cdn7.vvk-example.org/catalogue/items/b3-537
180	https://shop.qzx-example.com/Archive/2024/Q3/b4-617
181	https://shop.qzx-example.com/wiki/Café/b5-596
182	https://cdn7.vvk-example.org/wiki/Café/b6-67
183	https://shop.qzx-example.com/search?q=/b7-889
184	https://shop.qzx-example.com/catalogue/items/b8-230
185	https://shop.qzx-example.com/catalogue/items/b9-307
186	https://shop.qzx-example.com/wiki/Café/ba-338
187	https://shop.qzx-example.com/user/profile_view/bb-889
188	https://www.jjq-example.net/wiki/Café/bc-991
189	https://cdn7.vvk-example.org/search?q=/bd-391
190	https://www.jjq-example.net/search?q=/be-34
191	https://www.jjq-example.net/catalogue/items/bf-694
192	https://www.jjq-example.net/search?q=/c0-78
193	https://www.jjq-example.net/wiki/Café/c1-927
194	https://shop.qzx-example.com/Archive/2024/Q3/c2-548
195	https://www.jjq-example.net/wiki/Café/c3-845
196	https://cdn7.vvk-example.org/wiki/Café/c4-622
197	https://www.jjq-example.net/user/profile_view/c5-871
198	https://shop.qzx-example.com/catalogue/items/c6-758
199	https://shop.qzx-example.com/Archive/2024/Q3/c7-519
200	https://www.jjq-example.net/Archive/2024/Q3/c8-340
201	https://shop.qzx-example.com/wiki/Café/c9-880
202	https://cdn7.vvk-example.org/Archive/2024/Q3/ca-791
203	https://cdn7.vvk-example.org/wiki/Café/cb-829
204	https://cdn7.vvk-example.org/catalogue/items/cc-167
205	https://www.jjq-example.net/user/profile_view/cd-244
206	https://cdn7.vvk-example.org/Archive/2024/Q3/ce-56
207	https://shop.qzx-example.com/wiki/Café/cf-427
208	https://shop.qzx-example.com/wiki/Café/d0-911
209	https://www.jjq-example.net/catalogue/items/d1-689
210	https://www.jjq-example.net/user/profile_view/d2-829
211	https://cdn7.vvk-example.org/wiki/Café/d3-36
212	https://www.jjq-example.net/wiki/Café/d4-395
213	https://cdn7.vvk-example.org/catalogue/items/d5-103
214	https://cdn7.vvk-example.org/user/profile_view/d6-20
215	https://shop.qzx-example.com/search?q=/d7-632
216	https://shop.qzx-example.com/Archive/2024/Q3/d8-107
217	https://www.jjq-example.net/search?q=/d9-664
218	https://cdn7.vvk-example.org/user/profile_view/da-392
219	https://cdn7.vvk-example.org/catalogue/items/db-902
220	https://shop.qzx-example.com/search?q=/dc-717
221	https://cdn7.vvk-example.org/search?q=/dd-647
222	https://cdn7.vvk-example.org/catalogue/items/de-992
223	https://www.jjq-example.net/search?q=/df-303
224	https://shop.qzx-example.com/wiki/Café/e0-818
225	https://cdn7.vvk-example.org/catalogue/items/e1-531
226	https://shop.qzx-example.com/catalogue/items/e2-800
227	https://cdn7.vvk-example.org/wiki/Café/e3-380
228	https://shop.qzx-example.com/wiki/Café/e4-365
229	https://www.jjq-example.net/catalogue/items/e5-979
230	https://shop.qzx-example.com/catalogue/items/e6-497
231	https://cdn7.vvk-example.org/catalogue/items/e7-967
232	https://www.jjq-example.net/search?q=/e8-585
233	https://shop.qzx-example.com/user/profile_view/e9-95
234	https://www.jjq-example.net/search?q=/ea-715
235	https://www.jjq-example.net/wiki/Café/eb-519
236	https://cdn7.vvk-example.org/catalogue/items/ec-149
237	https://cdn7.vvk-example.org/search?q=/ed-432
238	https://shop.qzx-example.com/catalogue/items/ee-425
239	https://shop.qzx-example.com/catalogue/items/ef-425
240	https://shop.qzx-example.com/catalogue/items/f0-810
241	https://cdn7.vvk-example.org/wiki/Café/f1-702
242	https://cdn7.vvk-example.org/catalogue/items/f2-508
243	https://cdn7.vvk-example.org/Archive/2024/Q3/f3-80
244	https://cdn7.vvk-example.org/catalogue/items/f4-124
245	https://cdn7.vvk-example.org/catalogue/items/f5-353
246	https://cdn7.vvk-example.org/user/profile_view/f6-10
247	https://shop.qzx-example.com/Archive/2024/Q3/f7-72
248	https://www.jjq-example.net/user/profile_view/f8-212
249	https://shop.qzx-example.com/user/profile_view/f9-674
250	https://www.jjq-example.net/catalogue/items/fa-765
251	https://shop.qzx-example.com/Archive/2024/Q3/fb-377
252	https://www.jjq-example.net/catalogue/items/fc-955
253	https://www.jjq-example.net/user/profile_view/fd-879
254	https://shop.qzx-example.com/user/profile_view/fe-464
255	https://shop.qzx-example.com/wiki/Café/ff-352
256	https://www.jjq-example.net/Archive/2024/Q3/100-133
257	https://shop.qzx-example.com/user/profile_view/101-370
258	https://cdn7.vvk-example.org/wiki/Café/102-983
259	https://cdn7.vvk-example.org/Archive/2024/Q3/103-959
260	https://www.jjq-example.net/Archive/2024/Q3/104-188
261	https://www.jjq-example.net/catalogue/items/105-105
262	https://www.jjq-example.net/search?q=/106-315
263	https://shop.qzx-example.com/wiki/Café/107-919
264	https://shop.qzx-example.com/user/profile_view/108-823
265	https://shop.qzx-example.com/Archive/2024/Q3/109-520
266	https://shop.qzx-example.com/user/profile_view/10a-772
267	https://shop.qzx-example.com/Archive/2024/Q3/10b-381
268	https://cdn7.vvk-example.org/catalogue/items/10c-881
269	https://shop.qzx-example.com/search?q=/10d-21
270	https://cdn7.vvk-example.org/catalogue/items/10e-719
271	https://shop.qzx-example.com/user/profile_view/10f-430
272	https://cdn7.vvk-example.org/search?q=/110-426
273	https://www.jjq-example.net/user/profile_view/111-605
274	https://cdn7.vvk-example.org/Archive/2024/Q3/112-652
275	https://cdn7.vvk-example.org/catalogue/items/113-254
276	https://cdn7.vvk-example.org/Archive/2024/Q3/114-652
277	https://www.jjq-example.net/catalogue/items/115-385
278	https://cdn7.vvk-example.org/catalogue/items/116-427
279	https://www.jjq-example.net/Archive/2024/Q3/117-451
280	https://shop.qzx-example.com/Archive/2024/Q3/118-300
281	https://cdn7.vvk-example.org/catalogue/items/119-973
282	https://shop.qzx-example.com/catalogue/items/11a-283
283	https://shop.qzx-example.com/search?q=/11b-620
284	https://www.jjq-example.net/user/profile_view/11c-814
285	https://www.jjq-example.net/wiki/Café/11d-950
286	https://cdn7.vvk-example.org/user/profile_view/11e-786
287	https://cdn7.vvk-example.org/wiki/Café/11f-178
288	https://shop.qzx-example.com/wiki/Café/120-348
289	https://www.jjq-example.net/user/profile_view/121-363
290	https://cdn7.vvk-example.org/catalogue/items/122-494
291	https://shop.qzx-example.com/Archive/2024/Q3/123-1
292	https://www.jjq-example.net/wiki/Café/124-633
293	https://cdn7.vvk-example.org/catalogue/items/125-223
294	https://cdn7.vvk-example.org/catalogue/items/126-787
295	https://www.jjq-example.net/Archive/2024/Q3/127-558
296	https://www.jjq-example.net/user/profile_view/128-434
297	https://www.jjq-example.net/wiki/Café/129-94
298	https://www.jjq-example.net/wiki/Café/12a-778
299	https://shop.qzx-example.com/search?q=/12b-780
300	https://cdn7.vvk-example.org/Archive/2024/Q3/12c-647
301	https://shop.qzx-example.com/catalogue/items/12d-276
302	https://www.jjq-example.net/catalogue/items/12e-0
303	https://cdn7.vvk-example.org/wiki/Café/12f-538
304	https://www.jjq-example.net/wiki/Café/130-455
305	https://shop.qzx-example.com/Archive/2024/Q3/131-362
306	https://cdn7.vvk-example.org/user/profile_view/132-609
307	https://shop.qzx-example.com/catalogue/items/133-72
308	https://cdn7.vvk-example.org/Archive/2024/Q3/134-546
309	https://cdn7.vvk-example.org/catalogue/items/135-542
310	https://shop.qzx-example.com/user/profile_view/136-69
311	https://cdn7.vvk-example.org/Archive/2024/Q3/137-289
312	https://www.jjq-example.net/user/profile_view/138-587
313	https://www.jjq-example.net/user/profile_view/139-544
314	https://shop.qzx-example.com/wiki/Café/13a-978
315	https://www.jjq-example.net/search?q=/13b-413
316	https://www.jjq-example.net/Archive/2024/Q3/13c-299
317	https://cdn7.vvk-example.org/Archive/2024/Q3/13d-581
318	https://www.jjq-example.net/user/profile_view/13e-160
319	https://shop.qzx-example.com/catalogue/items/13f-390
320	https://cdn7.vvk-example.org/search?q=/140-479
321	https://shop.qzx-example.com/search?q=/141-684
322	https://cdn7.vvk-example.org/Archive/2024/Q3/142-647
323	https://cdn7.vvk-example.org/wiki/Café/143-223
324	https://cdn7.vvk-example.org/wiki/Café/144-711
325	https://www.jjq-example.net/Archive/2024/Q3/145-504
326	https://www.jjq-example.net/catalogue/items/146-454
327	https://cdn7.vvk-example.org/user/profile_view/147-763
328	https://cdn7.vvk-example.org/catalogue/items/148-908
329	https://www.jjq-example.net/user/profile_view/149-26
330	https://cdn7.vvk-example.org/wiki/Café/14a-400
331	https://shop.qzx-example.com/search?q=/14b-68
332	https://www.jjq-example.net/catalogue/items/14c-702
333	https://www.jjq-example.net/wiki/Café/14d-6
334	https://cdn7.vvk-example.org/catalogue/items/14e-118
335	https://www.jjq-example.net/catalogue/items/14f-276
336	https://www.jjq-example.net/Archive/2024/Q3/150-744
337	https://shop.qzx-example.com/user/profile_view/151-769
338	https://www.jjq-example.net/Archive/2024/Q3/152-195
339	https://shop.qzx-example.com/wiki/Café/153-471
340	https://www.jjq-example.net/Archive/2024/Q3/154-393
341	https://shop.qzx-example.com/Archive/2024/Q3/155-431
342	https://www.jjq-example.net/wiki/Café/156-151
343	https://cdn7.vvk-example.org/user/profile_view/157-536
344	https://cdn7.vvk-example.org/user/profile_view/158-213
345	https://shop.qzx-example.com/wiki/Café/159-357
346	https://cdn7.vvk-example.org/wiki/Café/15a-826
347	https://cdn7.vvk-example.org/wiki/Café/15b-747
348	https://shop.qzx-example.com/user/profile_view/15c-449
349	https://shop.qzx-example.com/search?q=/15d-727
350	https://shop.qzx-example.com/wiki/Café/15e-34
351	https://shop.qzx-example.com/catalogue/items/15f-891
352	https://shop.qzx-example.com/Archive/2024/Q3/160-58
353	https://www.jjq-example.net/user/profile_view/161-238
354	https://www.jjq-example.net/Archive/2024/Q3/162-627
355	https://shop.qzx-example.com/search?q=/163-769
356	https://cdn7.vvk-example.org/Archive/2024/Q3/164-421
357	https://cdn7.vvk-example.org/catalogue/items/165-647
358	https://www.jjq-example.net/search?q=/166-681
359	https://www.jjq-example.net/search?q=/167-952
360	https://www.jjq-example.net/wiki/Café/168-594
361	https://cdn7.vvk-example.org/wiki/Café/169-260
362	https://www.jjq-example.net/wiki/Café/16a-220
363	https://cdn7.vvk-example.org/Archive/2024/Q3/16b-43
364	https://shop.qzx-example.com/catalogue/items/16c-166
365	https://cdn7.vvk-example.org/catalogue/items/16d-296
366	https://www.jjq-example.net/catalogue/items/16e-143
367	https://shop.qzx-example.com/wiki/Café/16f-696
368	https://shop.qzx-example.com/search?q=/170-406
369	https://www.jjq-example.net/user/profile_view/171-464
370	https://shop.qzx-example.com/Archive/2024/Q3/172-622
371	https://shop.qzx-example.com/search?q=/173-904
372	https://shop.qzx-example.com/Archive/2024/Q3/174-330
373	https://www.jjq-example.net/wiki/Café/175-914
374	https://cdn7.vvk-example.org/Archive/2024/Q3/176-29
375	https://www.jjq-example.net/catalogue/items/177-194
376	https://cdn7.vvk-example.org/catalogue/items/178-214
377	https://www.jjq-example.net/Archive/2024/Q3/179-192
378	https://shop.qzx-example.com/Archive/2024/Q3/17a-688
379	https://www.jjq-example.net/Archive/2024/Q3/17b-319
380	https://www.jjq-example.net/wiki/Café/17c-260
381	https://cdn7.vvk-example.org/Archive/2024/Q3/17d-892
382	https://www.jjq-example.net/user/profile_view/17e-45
383	https://cdn7.vvk-example.org/search?q=/17f-74
384	https://shop.qzx-example.com/wiki/Café/180-507
385	https://www.jjq-example.net/wiki/Café/181-48
386	https://cdn7.vvk-example.org/wiki/Café/182-471
387	https://cdn7.vvk-example.org/catalogue/items/183-87
388	https://shop.qzx-example.com/user/profile_view/184-101
389	https://shop.qzx-example.com/wiki/Café/185-905
390	https://shop.qzx-example.com/wiki/Café/186-627
391	https://shop.qzx-example.com/wiki/Café/187-572
392	https://cdn7.vvk-example.org/catalogue/items/188-981
393	https://shop.qzx-example.com/user/profile_view/189-501
394	https://shop.qzx-example.com/user/profile_view/18a-860
395	https://cdn7.vvk-example.org/Archive/2024/Q3/18b-327
396	https://cdn7.vvk-example.org/catalogue/items/18c-570
397	https://cdn7.vvk-example.org/search?q=/18d-554
398	https://shop.qzx-example.com/Archive/2024/Q3/18e-796
399	https://cdn7.vvk-example.org/search?q=/18f-619
400	https://cdn7.vvk-example.org/search?q=/190-649
401	https://cdn7.vvk-example.org/Archive/2024/Q3/191-237
402	https://shop.qzx-example.com/catalogue/items/192-629
403	https://www.jjq-example.net/catalogue/items/193-176
404	https://www.jjq-example.net/wiki/Café/194-254
405	https://shop.qzx-example.com/Archive/2024/Q3/195-900
406	https://www.jjq-example.net/catalogue/items/196-759
407	https://www.jjq-example.net/search?q=/197-438
408	https://shop.qzx-example.com/catalogue/items/198-393
409	https://www.jjq-example.net/Archive/2024/Q3/199-121
410	https://www.jjq-example.net/search?q=/19a-367
411	https://shop.qzx-example.com/search?q=/19b-676
412	https://cdn7.vvk-example.org/user/profile_view/19c-757
413	https://shop.qzx-example.com/catalogue/items/19d-530
414	https://cdn7.vvk-example.org/Archive/2024/Q3/19e-239
415	https://cdn7.vvk-example.org/wiki/Café/19f-293
416	https://www.jjq-example.net/user/profile_view/1a0-140
417	https://shop.qzx-example.com/search?q=/1a1-516
418	https://cdn7.vvk-example.org/Archive/2024/Q3/1a2-599
419	https://www.jjq-example.net/catalogue/items/1a3-831
420	https://shop.qzx-example.com/wiki/Café/1a4-158
421	https://shop.qzx-example.com/search?q=/1a5-78
422	https://shop.qzx-example.com/user/profile_view/1a6-800
423	https://cdn7.vvk-example.org/search?q=/1a7-785
424	https://www.jjq-example.net/user/profile_view/1a8-240
425	https://www.jjq-example.net/user/profile_view/1a9-835
426	https://shop.qzx-example.com/wiki/Café/1aa-361
427	https://www.jjq-example.net/search?q=/1ab-135
428	https://www.jjq-example.net/wiki/Café/1ac-922
429	https://shop.qzx-example.com/search?q=/1ad-853
430	https://shop.qzx-example.com/search?q=/1ae-610
431	https://cdn7.vvk-example.org/wiki/Café/1af-466
432	https://cdn7.vvk-example.org/catalogue/items/1b0-981
433	https://shop.qzx-example.com/search?q=/1b1-668
434	https://shop.qzx-example.com/wiki/Café/1b2-828
435	https://www.jjq-example.net/wiki/Café/1b3-559
436	https://cdn7.vvk-example.org/catalogue/items/1b4-265
437	https://shop.qzx-example.com/search?q=/1b5-411
438	https://www.jjq-example.net/user/profile_view/1b6-841
439	https://cdn7.vvk-example.org/Archive/2024/Q3/1b7-393
440	https://shop.qzx-example.com/user/profile_view/1b8-39
441	https://cdn7.vvk-example.org/user/profile_view/1b9-351
442	https://cdn7.vvk-example.org/user/profile_view/1ba-266
443	https://cdn7.vvk-example.org/user/profile_view/1bb-312
444	https://shop.qzx-example.com/Archive/2024/Q3/1bc-587
445	https://www.jjq-example.net/catalogue/items/1bd-749
446	https://www.jjq-example.net/user/profile_view/1be-361
447	https://shop.qzx-example.com/wiki/Café/1bf-642
448	https://shop.qzx-example.com/catalogue/items/1c0-247
449	https://shop.qzx-example.com/catalogue/items/1c1-231
450	https://www.jjq-example.net/Archive/2024/Q3/1c2-68
451	https://shop.qzx-example.com/Archive/2024/Q3/1c3-995
452	https://www.jjq-example.net/wiki/Café/1c4-139
453	https://shop.qzx-example.com/wiki/Café/1c5-445
454	https://shop.qzx-example.com/Archive/2024/Q3/1c6-319
455	https://shop.qzx-example.com/Archive/2024/Q3/1c7-745
456	https://www.jjq-example.net/wiki/Café/1c8-391
457	https://shop.qzx-example.com/wiki/Café/1c9-912
458	https://cdn7.vvk-example.org/search?q=/1ca-544
459	https://www.jjq-example.net/wiki/Café/1cb-777
460	https://shop.qzx-example.com/search?q=/1cc-943
461	https://shop.qzx-example.com/wiki/Café/1cd-976
462	https://cdn7.vvk-example.org/user/profile_view/1ce-3
463	https://www.jjq-example.net/user/profile_view/1cf-636
464	https://www.jjq-example.net/search?q=/1d0-860
465	https://www.jjq-example.net/user/profile_view/1d1-81
466	https://cdn7.vvk-example.org/user/profile_view/1d2-860
467	https://shop.qzx-example.com/user/profile_view/1d3-968
468	https://shop.qzx-example.com/user/profile_view/1d4-760
469	https://www.jjq-example.net/search?q=/1d5-172
470	https://www.jjq-example.net/catalogue/items/1d6-437
471	https://www.jjq-example.net/catalogue/items/1d7-635
472	https://www.jjq-example.net/wiki/Café/1d8-727
473	https://shop.qzx-example.com/search?q=/1d9-616
474	https://shop.qzx-example.com/Archive/2024/Q3/1da-348
475	https://www.jjq-example.net/wiki/Café/1db-27
476	https://www.jjq-example.net/catalogue/items/1dc-508
477	https://shop.qzx-example.com/Archive/2024/Q3/1dd-299
478	https://www.jjq-example.net/user/profile_view/1de-469
479	https://shop.qzx-example.com/search?q=/1df-364
480	https://shop.qzx-example.com/wiki/Café/1e0-345
481	https://cdn7.vvk-example.org/wiki/Café/1e1-967
482	https://cdn7.vvk-example.org/catalogue/items/1e2-318
483	https://www.jjq-example.net/Archive/2024/Q3/1e3-563
484	https://cdn7.vvk-example.org/catalogue/items/1e4-791
485	https://www.jjq-example.net/search?q=/1e5-565
486	https://cdn7.vvk-example.org/catalogue/items/1e6-466
487	https://cdn7.vvk-example.org/catalogue/items/1e7-413
488	https://cdn7.vvk-example.org/wiki/Café/1e8-52
489	https://shop.qzx-example.com/Archive/2024/Q3/1e9-757
490	https://shop.qzx-example.com/Archive/2024/Q3/1ea-697
491	https://www.jjq-example.net/search?q=/1eb-719
492	https://cdn7.vvk-example.org/user/profile_view/1ec-780
493	https://www.jjq-example.net/search?q=/1ed-348
494	https://cdn7.vvk-example.org/Archive/2024/Q3/1ee-213
495	https://shop.qzx-example.com/search?q=/1ef-337
496	https://shop.qzx-example.com/search?q=/1f0-690
497	https://www.jjq-example.net/search?q=/1f1-697
498	https://cdn7.vvk-example.org/user/profile_view/1f2-938
499	https://shop.qzx-example.com/Archive/2024/Q3/1f3-866
500	https://www.jjq-example.net/catalogue/items/1f4-598
501	https://shop.qzx-example.com/search?q=/1f5-159
502	https://cdn7.vvk-example.org/Archive/2024/Q3/1f6-298
503	https://www.jjq-example.net/Archive/2024/Q3/1f7-330
504	https://cdn7.vvk-example.org/wiki/Café/1f8-615
505	https://cdn7.vvk-example.org/user/profile_view/1f9-1
506	https://shop.qzx-example.com/search?q=/1fa-44
507	https://cdn7.vvk-example.org/user/profile_view/1fb-349
508	https://shop.qzx-example.com/wiki/Café/1fc-931
509	https://www.jjq-example.net/Archive/2024/Q3/1fd-765
510	https://www.jjq-example.net/user/profile_view/1fe-71
511	https://www.jjq-example.net/wiki/Café/1ff-285
512	https://shop.qzx-example.com/search?q=/200-173
513	https://shop.qzx-example.com/user/profile_view/201-593
514	https://shop.qzx-example.com/search?q=/202-647
515	https://www.jjq-example.net/search?q=/203-393
516	https://cdn7.vvk-example.org/Archive/2024/Q3/204-318
517	https://cdn7.vvk-example.org/catalogue/items/205-438
518	https://www.jjq-example.net/Archive/2024/Q3/206-968
519	https://cdn7.vvk-example.org/search?q=/207-539
520	https://www.jjq-example.net/Archive/2024/Q3/208-350
521	https://shop.qzx-example.com/wiki/Café/209-810
522	https://shop.qzx-example.com/catalogue/items/20a-768
523	https://www.jjq-example.net/user/profile_view/20b-803
524	https://www.jjq-example.net/search?q=/20c-393
525	https://cdn7.vvk-example.org/wiki/Café/20d-972
526	https://shop.qzx-example.com/search?q=/20e-934
527	https://cdn7.vvk-example.org/search?q=/20f-817
528	https://shop.qzx-example.com/catalogue/items/210-370
529	https://www.jjq-example.net/user/profile_view/211-696
530	https://shop.qzx-example.com/Archive/2024/Q3/212-642
531	https://www.jjq-example.net/wiki/Café/213-19
532	https://www.jjq-example.net/user/profile_view/214-585
533	https://shop.qzx-example.com/Archive/2024/Q3/215-189
534	https://cdn7.vvk-example.org/catalogue/items/216-586
535	https://cdn7.vvk-example.org/user/profile_view/217-761
536	https://www.jjq-example.net/wiki/Café/218-884
537	https://www.jjq-example.net/catalogue/items/219-980
538	https://shop.qzx-example.com/user/profile_view/21a-451
539	https://shop.qzx-example.com/wiki/Café/21b-649
540	https://cdn7.vvk-example.org/Archive/2024/Q3/21c-258
541	https://cdn7.vvk-example.org/Archive/2024/Q3/21d-624
542	https://cdn7.vvk-example.org/catalogue/items/21e-314
543	https://shop.qzx-example.com/wiki/Café/21f-11
544	https://cdn7.vvk-example.org/user/profile_view/220-780
545	https://cdn7.vvk-example.org/wiki/Café/221-446
546	https://www.jjq-example.net/wiki/Café/222-713
547	https://shop.qzx-example.com/search?q=/223-476
548	https://cdn7.vvk-example.org/search?q=/224-129
549	https://www.jjq-example.net/Archive/2024/Q3/225-335
550	https://shop.qzx-example.com/wiki/Café/226-485
551	https://www.jjq-example.net/user/profile_view/227-42
552	https://shop.qzx-example.com/search?q=/228-885
553	https://cdn7.vvk-example.org/Archive/2024/Q3/229-4
554	https://shop.qzx-example.com/user/profile_view/22a-734
555	https://shop.qzx-example.com/search?q=/22b-482
556	https://shop.qzx-example.com/Archive/2024/Q3/22c-950
557	https://shop.qzx-example.com/Archive/2024/Q3/22d-402
558	https://shop.qzx-example.com/Archive/2024/Q3/22e-416
559	https://www.jjq-example.net/user/profile_view/22f-609
560	https://shop.qzx-example.com/wiki/Café/230-887
561	https://cdn7.vvk-example.org/search?q=/231-61
562	https://shop.qzx-example.com/user/profile_view/232-914
563	https://shop.qzx-example.com/wiki/Café/233-722
564	https://www.jjq-example.net/catalogue/items/234-747
565	https://www.jjq-example.net/catalogue/items/235-843
566	https://www.jjq-example.net/wiki/Café/236-972
567	https://shop.qzx-example.com/Archive/2024/Q3/237-819
568	https://www.jjq-example.net/catalogue/items/238-82
569	https://www.jjq-example.net/user/profile_view/239-832
570	https://cdn7.vvk-example.org/user/profile_view/23a-819
571	https://cdn7.vvk-example.org/Archive/2024/Q3/23b-717
572	https://www.jjq-example.net/Archive/2024/Q3/23c-801
573	https://cdn7.vvk-example.org/search?q=/23d-957
574	https://cdn7.vvk-example.org/user/profile_view/23e-774
575	https://cdn7.vvk-example.org/search?q=/23f-156
576	https://shop.qzx-example.com/search?q=/240-181
577	https://www.jjq-example.net/search?q=/241-34
578	https://cdn7.vvk-example.org/catalogue/items/242-197
579	https://www.jjq-example.net/wiki/Café/243-625
580	https://shop.qzx-example.com/wiki/Café/244-534
581	https://shop.qzx-example.com/Archive/2024/Q3/245-934
582	https://www.jjq-example.net/user/profile_view/246-487
583	https://www.jjq-example.net/catalogue/items/247-556
584	https://shop.qzx-example.com/search?q=/248-351
585	https://shop.qzx-example.com/catalogue/items/249-106
586	https://cdn7.vvk-example.org/search?q=/24a-360
587	https://www.jjq-example.net/wiki/Café/24b-343
588	https://cdn7.vvk-example.org/search?q=/24c-370
589	https://www.jjq-example.net/catalogue/items/24d-139
590	https://cdn7.vvk-example.org/catalogue/items/24e-186
591	https://www.jjq-example.net/user/profile_view/24f-19
592	https://cdn7.vvk-example.org/search?q=/250-197
593	https://shop.qzx-example.com/wiki/Café/251-660
594	https://shop.qzx-example.com/Archive/2024/Q3/252-815
595	https://cdn7.vvk-example.org/catalogue/items/253-614
596	https://www.jjq-example.net/user/profile_view/254-366
597	https://shop.qzx-example.com/wiki/Café/255-55
598	https://cdn7.vvk-example.org/Archive/2024/Q3/256-618
599	https://www.jjq-example.net/Archive/2024/Q3/257-688
600	https://cdn7.vvk-example.org/search?q=/258-869
601	https://cdn7.vvk-example.org/wiki/Café/259-185
602	https://shop.qzx-example.com/wiki/Café/25a-821
603	https://cdn7.vvk-example.org/user/profile_view/25b-972
604	https://cdn7.vvk-example.org/catalogue/items/25c-366
605	https://shop.qzx-example.com/catalogue/items/25d-26
606	https://cdn7.vvk-example.org/catalogue/items/25e-181
607	https://cdn7.vvk-example.org/search?q=/25f-707
608	https://www.jjq-example.net/catalogue/items/260-330
609	https://cdn7.vvk-example.org/search?q=/261-763
610	https://www.jjq-example.net/wiki/Café/262-487
611	https://shop.qzx-example.com/catalogue/items/263-548
612	https://cdn7.vvk-example.org/Archive/2024/Q3/264-28
613	https://www.jjq-example.net/search?q=/265-98
614	https://shop.qzx-example.com/Archive/2024/Q3/266-367
615	https://shop.qzx-example.com/wiki/Café/267-991
616	https://shop.qzx-example.com/user/profile_view/268-930
617	https://www.jjq-example.net/Archive/2024/Q3/269-982
618	https://shop.qzx-example.com/catalogue/items/26a-385
619	https://cdn7.vvk-example.org/user/profile_view/26b-967
620	https://www.jjq-example.net/user/profile_view/26c-164
621	https://shop.qzx-example.com/user/profile_view/26d-655
622	https://www.jjq-example.net/user/profile_view/26e-965
623	https://www.jjq-example.net/Archive/2024/Q3/26f-968
624	https://shop.qzx-example.com/wiki/Café/270-981
625	https://www.jjq-example.net/wiki/Café/271-45
626	https://shop.qzx-example.com/user/profile_view/272-650
627	https://cdn7.vvk-example.org/Archive/2024/Q3/273-174
628	https://shop.qzx-example.com/Archive/2024/Q3/274-231
629	https://shop.qzx-example.com/wiki/Café/275-474
630	https://cdn7.vvk-example.org/search?q=/276-141
631	https://cdn7.vvk-example.org/search?q=/277-789
632	https://shop.qzx-example.com/user/profile_view/278-952
633	https://www.jjq-example.net/catalogue/items/279-703
634	https://cdn7.vvk-example.org/user/profile_view/27a-152
635	https://shop.qzx-example.com/catalogue/items/27b-843
636	https://cdn7.vvk-example.org/search?q=/27c-3
637	https://shop.qzx-example.com/catalogue/items/27d-795
638	https://shop.qzx-example.com/search?q=/27e-626
639	https://shop.qzx-example.com/user/profile_view/27f-689
640	https://cdn7.vvk-example.org/catalogue/items/280-428
641	https://cdn7.vvk-example.org/search?q=/281-935
642	https://www.jjq-example.net/Archive/2024/Q3/282-728
643	https://shop.qzx-example.com/user/profile_view/283-372
644	https://www.jjq-example.net/user/profile_view/284-546
645	https://cdn7.vvk-example.org/catalogue/items/285-132
646	https://cdn7.vvk-example.org/search?q=/286-674
647	https://cdn7.vvk-example.org/catalogue/items/287-441
648	https://cdn7.vvk-example.org/user/profile_view/288-482
649	https://cdn7.vvk-example.org/user/profile_view/289-938
650	https://cdn7.vvk-example.org/user/profile_view/28a-660
651	https://cdn7.vvk-example.org/wiki/Café/28b-942
652	https://www.jjq-example.net/catalogue/items/28c-855
653	https://cdn7.vvk-example.org/Archive/2024/Q3/28d-906
654	https://www.jjq-example.net/Archive/2024/Q3/28e-555
655	https://shop.qzx-example.com/search?q=/28f-626
656	https://cdn7.vvk-example.org/user/profile_view/290-282
657	https://shop.qzx-example.com/search?q=/291-329
658	https://cdn7.vvk-example.org/catalogue/items/292-547
659	https://shop.qzx-example.com/user/profile_view/293-730
660	https://cdn7.vvk-example.org/catalogue/items/294-786
661	https://cdn7.vvk-example.org/wiki/Café/295-443
662	https://shop.qzx-example.com/wiki/Café/296-618
663	https://cdn7.vvk-example.org/user/profile_view/297-173
664	https://cdn7.vvk-example.org/wiki/Café/298-420
665	https://shop.qzx-example.com/search?q=/299-940
666	https://cdn7.vvk-example.org/search?q=/29a-115
667	https://cdn7.vvk-example.org/Archive/2024/Q3/29b-146
668	https://www.jjq-example.net/Archive/2024/Q3/29c-784
669	https://cdn7.vvk-example.org/search?q=/29d-771
670	https://shop.qzx-example.com/user/profile_view/29e-898
671	https://cdn7.vvk-example.org/user/profile_view/29f-740
672	https://www.jjq-example.net/Archive/2024/Q3/2a0-303
673	https://cdn7.vvk-example.org/catalogue/items/2a1-298
674	https://www.jjq-example.net/wiki/Café/2a2-35
675	https://www.jjq-example.net/wiki/Café/2a3-275
676	https://cdn7.vvk-example.org/user/profile_view/2a4-355
677	https://shop.qzx-example.com/user/profile_view/2a5-112
678	https://www.jjq-example.net/Archive/2024/Q3/2a6-169
679	https://shop.qzx-example.com/wiki/Café/2a7-590
680	https://cdn7.vvk-example.org/wiki/Café/2a8-77
681	https://www.jjq-example.net/catalogue/items/2a9-796
682	https://cdn7.vvk-example.org/search?q=/2aa-743
683	https://www.jjq-example.net/user/profile_view/2ab-173
684	https://shop.qzx-example.com/user/profile_view/2ac-168
685	https://shop.qzx-example.com/catalogue/items/2ad-537
686	https://shop.qzx-example.com/wiki/Café/2ae-365
687	https://www.jjq-example.net/Archive/2024/Q3/2af-733
688	https://cdn7.vvk-example.org/catalogue/items/2b0-821
689	https://cdn7.vvk-example.org/Archive/2024/Q3/2b1-920
690	https://shop.qzx-example.com/Archive/2024/Q3/2b2-643
691	https://www.jjq-example.net/Archive/2024/Q3/2b3-545
692	https://www.jjq-example.net/user/profile_view/2b4-934
693	https://cdn7.vvk-example.org/search?q=/2b5-312
694	https://shop.qzx-example.com/wiki/Café/2b6-354
695	https://cdn7.vvk-example.org/wiki/Café/2b7-523
696	https://cdn7.vvk-example.org/wiki/Café/2b8-416
697	https://shop.qzx-example.com/user/profile_view/2b9-151
698	https://shop.qzx-example.com/search?q=/2ba-609
699	https://www.jjq-example.net/search?q=/2bb-109
700	https://www.jjq-example.net/user/profile_view/2bc-610
701	https://www.jjq-example.net/search?q=/2bd-525
702	https://shop.qzx-example.com/Archive/2024/Q3/2be-705
703	https://www.jjq-example.net/search?q=/2bf-172
704	https://cdn7.vvk-example.org/catalogue/items/2c0-812
705	https://shop.qzx-example.com/catalogue/items/2c1-118
706	https://cdn7.vvk-example.org/wiki/Café/2c2-325
707	https://shop.qzx-example.com/wiki/Café/2c3-377
708	https://www.jjq-example.net/Archive/2024/Q3/2c4-682
709	https://cdn7.vvk-example.org/user/profile_view/2c5-944
710	https://shop.qzx-example.com/search?q=/2c6-564
711	https://shop.qzx-example.com/search?q=/2c7-942
712	https://shop.qzx-example.com/catalogue/items/2c8-847
713	https://www.jjq-example.net/user/profile_view/2c9-899
714	https://www.jjq-example.net/wiki/Café/2ca-622
715	https://www.jjq-example.net/user/profile_view/2cb-448
716	https://www.jjq-example.net/wiki/Café/2cc-270
717	https://shop.qzx-example.com/search?q=/2cd-137
718	https://cdn7.vvk-example.org/user/profile_view/2ce-906
719	https://cdn7.vvk-example.org/search?q=/2cf-54
720	https://cdn7.vvk-example.org/catalogue/items/2d0-659
721	https://www.jjq-example.net/wiki/Café/2d1-342
722	https://shop.qzx-example.com/search?q=/2d2-894
723	https://cdn7.vvk-example.org/catalogue/items/2d3-491
724	https://www.jjq-example.net/catalogue/items/2d4-275
725	https://www.jjq-example.net/wiki/Café/2d5-564
726	https://www.jjq-example.net/wiki/Café/2d6-484
727	https://cdn7.vvk-example.org/user/profile_view/2d7-235
728	https://www.jjq-example.net/Archive/2024/Q3/2d8-163
729	https://cdn7.vvk-example.org/search?q=/2d9-851
730	https://shop.qzx-example.com/wiki/Café/2da-70
731	https://shop.qzx-example.com/wiki/Café/2db-402
732	https://www.jjq-example.net/wiki/Café/2dc-569
733	https://shop.qzx-example.com/Archive/2024/Q3/2dd-493
734	https://shop.qzx-example.com/catalogue/items/2de-303
735	https://shop.qzx-example.com/Archive/2024/Q3/2df-831
736	https://shop.qzx-example.com/user/profile_view/2e0-674
737	https://shop.qzx-example.com/user/profile_view/2e1-600
738	https://www.jjq-example.net/user/profile_view/2e2-7
739	https://shop.qzx-example.com/wiki/Café/2e3-571
740	https://www.jjq-example.net/search?q=/2e4-502
741	https://www.jjq-example.net/catalogue/items/2e5-953
742	https://cdn7.vvk-example.org/search?q=/2e6-355
743	https://cdn7.vvk-example.org/catalogue/items/2e7-702
744	https://shop.qzx-example.com/user/profile_view/2e8-232
745	https://cdn7.vvk-example.org/Archive/2024/Q3/2e9-281
746	https://shop.qzx-example.com/catalogue/items/2ea-507
747	https://cdn7.vvk-example.org/search?q=/2eb-948
748	https://cdn7.vvk-example.org/catalogue/items/2ec-79
749	https://cdn7.vvk-example.org/search?q=/2ed-432
750	https://shop.qzx-example.com/Archive/2024/Q3/2ee-986
751	https://cdn7.vvk-example.org/user/profile_view/2ef-237
752	https://cdn7.vvk-example.org/user/profile_view/2f0-760
753	https://cdn7.vvk-example.org/Archive/2024/Q3/2f1-289
754	https://cdn7.vvk-example.org/search?q=/2f2-132
755	https://shop.qzx-example.com/wiki/Café/2f3-363
756	https://www.jjq-example.net/wiki/Café/2f4-234
757	https://www.jjq-example.net/Archive/2024/Q3/2f5-647
758	https://cdn7.vvk-example.org/wiki/Café/2f6-284
759	https://cdn7.vvk-example.org/wiki/Café/2f7-785
760	https://www.jjq-example.net/Archive/2024/Q3/2f8-887
761	https://shop.qzx-example.com/wiki/Café/2f9-925
762	https://cdn7.vvk-example.org/catalogue/items/2fa-456
763	https://shop.qzx-example.com/Archive/2024/Q3/2fb-955
764	https://shop.qzx-example.com/user/profile_view/2fc-951
765	https://cdn7.vvk-example.org/wiki/Café/2fd-234
766	https://shop.qzx-example.com/wiki/Café/2fe-998
767	https://cdn7.vvk-example.org/wiki/Café/2ff-525
768	https://cdn7.vvk-example.org/search?q=/300-848
769	https://www.jjq-example.net/user/profile_view/301-691
770	https://cdn7.vvk-example.org/search?q=/302-318
771	https://cdn7.vvk-example.org/user/profile_view/303-322
772	https://www.jjq-example.net/catalogue/items/304-94
773	https://cdn7.vvk-example.org/Archive/2024/Q3/305-403
774	https://shop.qzx-example.com/wiki/Café/306-49
775	https://www.jjq-example.net/catalogue/items/307-416
776	https://shop.qzx-example.com/Archive/2024/Q3/308-205
777	https://www.jjq-example.net/Archive/2024/Q3/309-182
778	https://shop.qzx-example.com/user/profile_view/30a-816
779	https://www.jjq-example.net/Archive/2024/Q3/30b-28
780	https://shop.qzx-example.com/catalogue/items/30c-8
781	https://cdn7.vvk-example.org/search?q=/30d-4
782	https://shop.qzx-example.com/catalogue/items/30e-841
783	https://www.jjq-example.net/search?q=/30f-957
784	https://shop.qzx-example.com/catalogue/items/310-758
785	https://cdn7.vvk-example.org/user/profile_view/311-868
786	https://shop.qzx-example.com/search?q=/312-918
787	https://www.jjq-example.net/wiki/Café/313-68
788	https://www.jjq-example.net/user/profile_view/314-948
789	https://shop.qzx-example.com/user/profile_view/315-950
790	https://cdn7.vvk-example.org/wiki/Café/316-486
791	https://shop.qzx-example.com/wiki/Café/317-215
792	https://cdn7.vvk-example.org/catalogue/items/318-630
793	https://cdn7.vvk-example.org/catalogue/items/319-596
794	https://cdn7.vvk-example.org/Archive/2024/Q3/31a-846
795	https://cdn7.vvk-example.org/wiki/Café/31b-656
796	https://shop.qzx-example.com/search?q=/31c-529
797	https://shop.qzx-example.com/Archive/2024/Q3/31d-967
798	https://shop.qzx-example.com/catalogue/items/31e-279
799	https://shop.qzx-example.com/user/profile_view/31f-635
800	https://www.jjq-example.net/user/profile_view/320-388
801	https://shop.qzx-example.com/search?q=/321-999
802	https://www.jjq-example.net/Archive/2024/Q3/322-206
803	https://cdn7.vvk-example.org/search?q=/323-512
804	https://shop.qzx-example.com/search?q=/324-108
805	https://www.jjq-example.net/wiki/Café/325-127
806	https://www.jjq-example.net/wiki/Café/326-481
807	https://shop.qzx-example.com/wiki/Café/327-560
808	https://cdn7.vvk-example.org/user/profile_view/328-426
809	https://cdn7.vvk-example.org/wiki/Café/329-80
810	https://www.jjq-example.net/search?q=/32a-343
811	https://shop.qzx-example.com/wiki/Café/32b-254
812	https://cdn7.vvk-example.org/wiki/Café/32c-793
813	https://cdn7.vvk-example.org/catalogue/items/32d-457
814	https://www.jjq-example.net/catalogue/items/32e-565
815	https://cdn7.vvk-example.org/wiki/Café/32f-229
816	https://cdn7.vvk-example.org/user/profile_view/330-259
817	https://cdn7.vvk-example.org/wiki/Café/331-144
818	https://shop.qzx-example.com/wiki/Café/332-290
819	https://cdn7.vvk-example.org/wiki/Café/333-613
820	https://shop.qzx-example.com/search?q=/334-700
821	https://shop.qzx-example.com/user/profile_view/335-307
822	https://www.jjq-example.net/catalogue/items/336-968
823	https://shop.qzx-example.com/user/profile_view/337-351
824	https://shop.qzx-example.com/Archive/2024/Q3/338-890
825	https://www.jjq-example.net/user/profile_view/339-784
826	https://cdn7.vvk-example.org/wiki/Café/33a-694
827	https://shop.qzx-example.com/wiki/Café/33b-508
828	https://shop.qzx-example.com/user/profile_view/33c-400
829	https://shop.qzx-example.com/Archive/2024/Q3/33d-908
830	https://www.jjq-example.net/search?q=/33e-192
831	https://www.jjq-example.net/Archive/2024/Q3/33f-187
832	https://www.jjq-example.net/search?q=/340-729
833	https://www.jjq-example.net/search?q=/341-444
834	https://shop.qzx-example.com/search?q=/342-505
835	https://www.jjq-example.net/search?q=/343-951
836	https://shop.qzx-example.com/search?q=/344-451
837	https://shop.qzx-example.com/user/profile_view/345-499
838	https://www.jjq-example.net/Archive/2024/Q3/346-569
839	https://www.jjq-example.net/user/profile_view/347-0
840	https://shop.qzx-example.com/catalogue/items/348-137
841	https://shop.qzx-example.com/wiki/Café/349-895
842	https://www.jjq-example.net/search?q=/34a-229
843	https://www.jjq-example.net/catalogue/items/34b-882
844	https://www.jjq-example.net/wiki/Café/34c-946
845	https://www.jjq-example.net/Archive/2024/Q3/34d-906
846	https://www.jjq-example.net/Archive/2024/Q3/34e-505
847	https://www.jjq-example.net/user/profile_view/34f-167
848	https://cdn7.vvk-example.org/search?q=/350-863
849	https://cdn7.vvk-example.org/wiki/Café/351-400
850	https://cdn7.vvk-example.org/Archive/2024/Q3/352-866
851	https://cdn7.vvk-example.org/catalogue/items/353-150
852	https://shop.qzx-example.com/catalogue/items/354-769
853	https://shop.qzx-example.com/wiki/Café/355-973
854	https://cdn7.vvk-example.org/search?q=/356-215
855	https://cdn7.vvk-example.org/catalogue/items/357-21
856	https://cdn7.vvk-example.org/user/profile_view/358-89
857	https://cdn7.vvk-example.org/search?q=/359-583
858	https://cdn7.vvk-example.org/search?q=/35a-215
859	https://www.jjq-example.net/catalogue/items/35b-983
860	https://www.jjq-example.net/user/profile_view/35c-543
861	https://www.jjq-example.net/wiki/Café/35d-316
862	https://cdn7.vvk-example.org/search?q=/35e-550
863	https://shop.qzx-example.com/catalogue/items/35f-619
864	https://www.jjq-example.net/wiki/Café/360-770
865	https://shop.qzx-example.com/user/profile_view/361-429
866	https://www.jjq-example.net/Archive/2024/Q3/362-319
867	https://shop.qzx-example.com/catalogue/items/363-785
868	https://shop.qzx-example.com/search?q=/364-991
869	https://shop.qzx-example.com/search?q=/365-884
870	https://www.jjq-example.net/Archive/2024/Q3/366-157
871	https://cdn7.vvk-example.org/Archive/2024/Q3/367-112
872	https://www.jjq-example.net/wiki/Café/368-285
873	https://shop.qzx-example.com/wiki/Café/369-393
874	https://www.jjq-example.net/search?q=/36a-949
875	https://cdn7.vvk-example.org/user/profile_view/36b-843
876	https://www.jjq-example.net/Archive/2024/Q3/36c-958
877	https://shop.qzx-example.com/catalogue/items/36d-158
878	https://cdn7.vvk-example.org/search?q=/36e-577
879	https://cdn7.vvk-example.org/catalogue/items/36f-978
880	https://www.jjq-example.net/wiki/Café/370-445
881	https://cdn7.vvk-example.org/wiki/Café/371-746
882	https://shop.qzx-example.com/catalogue/items/372-444
883	https://www.jjq-example.net/user/profile_view/373-779
884	https://shop.qzx-example.com/catalogue/items/374-121
885	https://www.jjq-example.net/wiki/Café/375-253
886	https://shop.qzx-example.com/Archive/2024/Q3/376-270
887	https://cdn7.vvk-example.org/catalogue/items/377-352
888	https://cdn7.vvk-example.org/Archive/2024/Q3/378-630
889	https://www.jjq-example.net/user/profile_view/379-762
890	https://www.jjq-example.net/search?q=/37a-61
891	https://cdn7.vvk-example.org/search?q=/37b-565
892	https://shop.qzx-example.com/user/profile_view/37c-929
893	https://cdn7.vvk-example.org/catalogue/items/37d-652
894	https://cdn7.vvk-example.org/Archive/2024/Q3/37e-140
895	https://cdn7.vvk-example.org/catalogue/items/37f-628
896	https://www.jjq-example.net/wiki/Café/380-978
897	https://shop.qzx-example.com/Archive/2024/Q3/381-584
898	https://shop.qzx-example.com/search?q=/382-76
899	https://www.jjq-example.net/user/profile_view/383-496
900	https://shop.qzx-example.com/search?q=/384-860
901	https://shop.qzx-example.com/Archive/2024/Q3/385-99
902	https://www.jjq-example.net/user/profile_view/386-181
903	https://www.jjq-example.net/user/profile_view/387-408
904	https://shop.qzx-example.com/search?q=/388-715
905	https://www.jjq-example.net/wiki/Café/389-356
906	https://shop.qzx-example.com/Archive/2024/Q3/38a-738
907	https://cdn7.vvk-example.org/search?q=/38b-872
908	https://shop.qzx-example.com/user/profile_view/38c-476
909	https://cdn7.vvk-example.org/user/profile_view/38d-283
910	https://www.jjq-example.net/catalogue/items/38e-85
911	https://www.jjq-example.net/Archive/2024/Q3/38f-315
912	https://www.jjq-example.net/Archive/2024/Q3/390-35
913	https://shop.qzx-example.com/search?q=/391-14
914	https://cdn7.vvk-example.org/catalogue/items/392-170
915	https://www.jjq-example.net/Archive/2024/Q3/393-206
916	https://www.jjq-example.net/search?q=/394-354
917	https://cdn7.vvk-example.org/catalogue/items/395-424
918	https://www.jjq-example.net/search?q=/396-851
919	https://cdn7.vvk-example.org/catalogue/items/397-82
920	https://www.jjq-example.net/wiki/Café/398-331
921	https://shop.qzx-example.com/Archive/2024/Q3/399-246
922	https://www.jjq-example.net/wiki/Café/39a-689
923	https://www.jjq-example.net/Archive/2024/Q3/39b-32
924	https://shop.qzx-example.com/catalogue/items/39c-653
925	https://cdn7.vvk-example.org/catalogue/items/39d-891
926	https://www.jjq-example.net/Archive/2024/Q3/39e-324
927	https://www.jjq-example.net/Archive/2024/Q3/39f-49
928	https://www.jjq-example.net/user/profile_view/3a0-869
929	https://www.jjq-example.net/search?q=/3a1-143
930	https://cdn7.vvk-example.org/search?q=/3a2-57
931	https://cdn7.vvk-example.org/wiki/Café/3a3-287
932	https://www.jjq-example.net/user/profile_view/3a4-259
933	https://cdn7.vvk-example.org/search?q=/3a5-501
934	https://cdn7.vvk-example.org/catalogue/items/3a6-433
935	https://cdn7.vvk-example.org/user/profile_view/3a7-533
936	https://shop.qzx-example.com/user/profile_view/3a8-723
937	https://cdn7.vvk-example.org/wiki/Café/3a9-31
938	https://shop.qzx-example.com/catalogue/items/3aa-315
939	https://shop.qzx-example.com/user/profile_view/3ab-925
940	https://shop.qzx-example.com/wiki/Café/3ac-15
941	https://cdn7.vvk-example.org/search?q=/3ad-423
942	https://shop.qzx-example.com/search?q=/3ae-252
943	https://cdn7.vvk-example.org/Archive/2024/Q3/3af-274
944	https://cdn7.vvk-example.org/wiki/Café/3b0-482
945	https://www.jjq-example.net/catalogue/items/3b1-168
946	https://www.jjq-example.net/search?q=/3b2-365
947	https://shop.qzx-example.com/user/profile_view/3b3-154
948	https://shop.qzx-example.com/Archive/2024/Q3/3b4-807
949	https://shop.qzx-example.com/user/profile_view/3b5-564
950	https://cdn7.vvk-example.org/search?q=/3b6-27
951	https://shop.qzx-example.com/user/profile_view/3b7-884
952	https://www.jjq-example.net/wiki/Café/3b8-947
953	https://www.jjq-example.net/user/profile_view/3b9-249
954	https://www.jjq-example.net/user/profile_view/3ba-902
955	https://www.jjq-example.net/user/profile_view/3bb-762
956	https://shop.qzx-example.com/search?q=/3bc-792
957	https://cdn7.vvk-example.org/catalogue/items/3bd-739
958	https://cdn7.vvk-example.org/user/profile_view/3be-63
959	https://cdn7.vvk-example.org/user/profile_view/3bf-390
960	https://www.jjq-example.net/wiki/Café/3c0-217
961	https://cdn7.vvk-example.org/search?q=/3c1-538
962	https://cdn7.vvk-example.org/catalogue/items/3c2-129
963	https://shop.qzx-example.com/search?q=/3c3-11
964	https://shop.qzx-example.com/catalogue/items/3c4-984
965	https://www.jjq-example.net/user/profile_view/3c5-763
966	https://cdn7.vvk-example.org/wiki/Café/3c6-690
967	https://cdn7.vvk-example.org/wiki/Café/3c7-996
968	https://cdn7.vvk-example.org/wiki/Café/3c8-264
969	https://www.jjq-example.net/catalogue/items/3c9-913
970	https://shop.qzx-example.com/search?q=/3ca-248
971	https://www.jjq-example.net/user/profile_view/3cb-878
972	https://shop.qzx-example.com/catalogue/items/3cc-523
973	https://shop.qzx-example.com/wiki/Café/3cd-254
974	https://cdn7.vvk-example.org/user/profile_view/3ce-614
975	https://www.jjq-example.net/search?q=/3cf-296
976	https://shop.qzx-example.com/search?q=/3d0-151
977	https://cdn7.vvk-example.org/Archive/2024/Q3/3d1-375
978	https://cdn7.vvk-example.org/search?q=/3d2-657
979	https://www.jjq-example.net/Archive/2024/Q3/3d3-136
980	https://shop.qzx-example.com/wiki/Café/3d4-826
981	https://www.jjq-example.net/user/profile_view/3d5-623
982	https://cdn7.vvk-example.org/Archive/2024/Q3/3d6-484
983	https://cdn7.vvk-example.org/wiki/Café/3d7-142
984	https://cdn7.vvk-example.org/Archive/2024/Q3/3d8-960
985	https://www.jjq-example.net/Archive/2024/Q3/3d9-357
986	https://www.jjq-example.net/search?q=/3da-389
987	https://cdn7.vvk-example.org/search?q=/3db-410
988	https://www.jjq-example.net/search?q=/3dc-305
989	https://www.jjq-example.net/search?q=/3dd-863
990	https://shop.qzx-example.com/user/profile_view/3de-441
991	https://shop.qzx-example.com/Archive/2024/Q3/3df-526
992	https://shop.qzx-example.com/search?q=/3e0-143
993	https://www.jjq-example.net/search?q=/3e1-774
994	https://www.jjq-example.net/search?q=/3e2-856
995	https://www.jjq-example.net/wiki/Café/3e3-939
996	https://cdn7.vvk-example.org/Archive/2024/Q3/3e4-443
997	https://cdn7.vvk-example.org/wiki/Café/3e5-928
998	https://www.jjq-example.net/search?q=/3e6-53
999	https://www.jjq-example.net/user/profile_view/3e7-991
\.


--
-- Data for Name: originals; Type: TABLE DATA; Schema: ztext_internal; Owner: -
--

COPY ztext_internal.originals (id, converted, version, original) FROM stdin;
dff897cd-fe93-43ae-9af4-5e0804118a52	"public"."pages"."url"	1	{"varchar": true, "collation": "\\"C\\"", "index_keys": {"1 pages_like": " varchar_pattern_ops"}}
340df5fe-0249-4273-b30e-7b5b418fa69a	"public"."visits"."url"	1	{"index_keys": {"1 pages_like": " varchar_pattern_ops"}}
\.


--
-- Name: notes notes_note_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.notes
    ADD CONSTRAINT notes_note_key UNIQUE (note);


--
-- Name: pages pages_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.pages
    ADD CONSTRAINT pages_pkey PRIMARY KEY (url);


--
-- Name: pages_like; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX pages_like ON public.pages USING btree (url);


--
-- Name: pages_lower; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX pages_lower ON public.pages USING btree (lower((url)::text));


--
-- Name: visits_url_idx; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX visits_url_idx ON public.visits USING hash (url);


--
-- Name: visits visits_url_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.visits
    ADD CONSTRAINT visits_url_fkey FOREIGN KEY (url) REFERENCES public.pages(url);


--
-- Name: TYPE ztext_815ac10b868d6db8; Type: ACL; Schema: public; Owner: -
--

REVOKE ALL ON TYPE public.ztext_815ac10b868d6db8 FROM postgres;
GRANT ALL ON TYPE public.ztext_815ac10b868d6db8 TO postgres WITH GRANT OPTION;


--
-- PostgreSQL database dump complete
--

\unrestrict We3x4UzCDRIQHou1AvBvAFt8g2rJ6HcqWGeKiRLUYN84vSFG9V6uYVBMlUJDxnd

